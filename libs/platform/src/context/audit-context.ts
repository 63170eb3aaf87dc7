export const ALERTS = ['emergency', 'mass_read', 'readmission'] as const;

/** What a call touched. Services add to it as they work, and it becomes the call's audit event. */
export class AuditContext {
  clientId: string | null = null;
  userId: string | null = null;
  resourceId: string | null = null;
  /** A short fixed phrase, never text from the caller. */
  detail: string | null = null;
  /** Set for a refusal whose status does not show it, such as a 404 that hides a resident out of reach. */
  denied = false;
  /** Makes the event stand out. */
  alert: (typeof ALERTS)[number] | null = null;
  /** In place of the purpose header. */
  purpose: string | null = null;
  /** While it is set, the residents concerned count as read, for the mass-read guard. */
  isReading = false;
  readonly readIds = new Set<string>();
  readonly residentIds = new Set<string>();
  readonly changedFields = new Set<string>();

  /** Names residents whose data the call disclosed, changed or asked for. */
  concerns(...residentIds: string[]): void {
    for (const id of residentIds) this.residentIds.add(id);
    if (this.isReading) this.read(...residentIds);
  }

  /** For a write that shows what is stored of them. */
  read(...residentIds: string[]): void {
    for (const id of residentIds) this.readIds.add(id);
  }

  changed(...fields: string[]): void {
    for (const field of fields) this.changedFields.add(field);
  }

  deny(detail: string): void {
    this.denied = true;
    this.detail = detail;
  }
}
