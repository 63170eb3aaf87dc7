import { Injectable } from '@nestjs/common';
import { Caller } from '#platform';
import type { Client } from '../client/client.entity.js';
import { EmergencyRepository } from '../emergency/emergency.repository.js';
import { budgetOf } from '../limits/budget.js';
import { PrivilegeService } from '../privilege/privilege.service.js';
import { AssignmentRepository } from '../role/assignment.repository.js';
import type { LaunchContext } from '../token/token.entity.js';
import { rightsOf } from './caller-reach.js';

/** What someone may do now, from today's client and roles rather than those at sign-in. */
@Injectable()
export class CallerService {
  constructor(
    private readonly assignments: AssignmentRepository,
    private readonly emergencies: EmergencyRepository,
    private readonly privileges: PrivilegeService,
  ) {}

  of(
    client: Client,
    userId: string | null,
    granted: readonly string[],
    context?: LaunchContext,
    isPresent = true,
  ): Promise<Caller> {
    const fhirUser = userId && granted.includes('fhirUser') ? `Practitioner/${userId}` : undefined;
    const enrolled = this.privileges.expandScope(client.scope);
    return this.build(client, userId, { granted, enrolled, residentId: context?.residentId, fhirUser }, isPresent);
  }

  /** For background work, which an emergency access does not widen. */
  delegated(client: Client, userId: string | null, granted: string[], context: LaunchContext): Promise<Caller> {
    return this.of(client, userId, granted, context, false);
  }

  /** A user on the sign-in pages, who sees there what their roles allow, whatever the client may ask for. */
  signingIn(client: Client, userId: string): Promise<Caller> {
    return this.build(client, userId, { granted: this.privileges.all, enrolled: this.privileges.all });
  }

  private async build(
    client: Client,
    userId: string | null,
    scopes: Omit<Parameters<typeof rightsOf>[0], 'roles'>,
    isPresent = true,
  ): Promise<Caller> {
    const held = userId ? await this.assignments.ofUsers([userId]) : undefined;
    const roles = held?.map(({ role, organization_id }) => ({
      privileges: this.privileges.expand(role.privileges),
      organization_id,
    }));
    // Taking the privilege away also ends what was opened with it.
    const mayBreakIn =
      isPresent && userId && roles?.some(({ privileges }) => privileges.includes('emergency-access:write'));
    const emergencies = mayBreakIn ? await this.emergencies.openFor(userId) : [];
    const { reach, confinements } = rightsOf({ ...scopes, roles });
    const grant = { scope: scopes.granted.toSorted(), resident_id: scopes.residentId };
    return new Caller(client.id, userId, reach, { grant, confinements, emergencies, budget: budgetOf(client, userId) });
  }
}
