import { Injectable } from '@nestjs/common';
import { Caller } from '#platform';
import type { Client } from '../client/client.entity.js';
import { EmergencyRepository } from '../emergency/emergency.repository.js';
import { budgetOf } from '../limits/budget.js';
import { PrivilegeService } from '../privilege/privilege.service.js';
import { AssignmentRepository } from '../role/assignment.repository.js';
import type { LaunchContext } from '../token/token.entity.js';
import { type Entitlement, rightsOf } from './caller-reach.js';

/** Builds a `Caller` from the current client and roles, rather than from those at sign-in. */
@Injectable()
export class CallerService {
  constructor(
    private readonly assignments: AssignmentRepository,
    private readonly emergencies: EmergencyRepository,
    private readonly privileges: PrivilegeService,
  ) {}

  /** @param isPresent False for background work, which an emergency access does not widen. */
  of(
    client: Client,
    userId: string | null,
    granted: readonly string[],
    context?: LaunchContext,
    isInteractive = true,
  ): Promise<Caller> {
    const fhirUser = userId && granted.includes('fhirUser') ? `Practitioner/${userId}` : undefined;
    const enrolled = this.privileges.expandScope(client.scope);
    return this.build(client, userId, { granted, enrolled, residentId: context?.residentId, fhirUser }, isInteractive);
  }

  /** On the sign-in pages a user sees what their roles allow, whatever scopes the client has. */
  signingIn(client: Client, userId: string): Promise<Caller> {
    return this.build(client, userId, { granted: this.privileges.all, enrolled: this.privileges.all });
  }

  private async build(
    client: Client,
    userId: string | null,
    scopes: Omit<Entitlement, 'roles'>,
    isInteractive = true,
  ): Promise<Caller> {
    const held = userId ? await this.assignments.ofUsers([userId]) : undefined;
    const roles = held?.map(({ role, organization_id }) => ({
      privileges: this.privileges.expand(role.privileges),
      organization_id,
    }));
    // Taking the privilege away also ends what was opened with it.
    const hasEmergencyAccess =
      isInteractive && userId && roles?.some(({ privileges }) => privileges.includes('emergency-access:write'));
    const emergencies = hasEmergencyAccess ? await this.emergencies.openFor(userId) : [];
    const { reach, confinements } = rightsOf({ ...scopes, roles });
    const grant = { scope: scopes.granted.toSorted(), resident_id: scopes.residentId };
    return new Caller(client.id, userId, reach, { grant, confinements, emergencies, budget: budgetOf(client, userId) });
  }
}
