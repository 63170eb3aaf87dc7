export const ALERTS = ['emergency', 'mass_read', 'readmission'] as const;

/** What a request touched. Services add to it as they work, and it becomes the request's audit event. */
export class AuditContext {
  clientId: string | null = null;
  userId: string | null = null;
  resourceId: string | null = null;
  /** A short fixed phrase, never text from the caller. */
  detail: string | null = null;
  /** Marks a refusal that the status does not show, such as a 404 that hides a resident out of reach. */
  denied = false;
  alert: (typeof ALERTS)[number] | null = null;
  /** Overrides the `X-Purpose-Of-Use` header. */
  purpose: string | null = null;
  /** While this is set, the mass-read guard counts the residents passed to `concerns` as read. */
  isReading = false;
  readonly readIds = new Set<string>();
  readonly residentIds = new Set<string>();
  readonly changedFields = new Set<string>();

  /** Records residents whose data the request disclosed, changed or asked for. */
  concerns(...residentIds: string[]): void {
    for (const id of residentIds) this.residentIds.add(id);
    if (this.isReading) this.read(...residentIds);
  }

  /** Counts residents as read, for a write whose response shows their stored data. */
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
