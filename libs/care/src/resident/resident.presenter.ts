import { Injectable } from '@nestjs/common';
import { Links, single } from '#http';
import { caller, requestContext, smartNeed, auditContext } from '#platform';
import { ReachRepository } from '../reach/reach.repository.js';
import { IdentityRules } from './identity.rules.js';
import type {
  ResidentDto,
  ResidentName,
  ResidentProperty,
  ResidentPropertyDto,
  ShownResident,
} from './resident.dto.js';
import type { Resident } from './resident.entity.js';
import type { Known } from './resident.repository.js';
import { patientIdOf, ResidentTwin } from './resident.twin.js';

/** Saves a query: nothing refers to a `new` resident, and one just `found` is within the route's limits. */
type Origin = 'new' | 'found';

/** Builds residents' DTOs, and names each of those residents in the audit event. */
@Injectable()
export class ResidentPresenter {
  constructor(
    private readonly twin: ResidentTwin,
    private readonly rules: IdentityRules,
    private readonly reach: ReachRepository,
    private readonly links: Links,
  ) {}

  one(resident: Resident, origin?: Origin): Promise<ResidentDto> {
    return single(this.many([resident], origin));
  }

  async many(residents: Resident[], origin?: Origin): Promise<ResidentDto[]> {
    const ids = residents.map(({ id }) => id);
    auditContext().concerns(...ids);
    const may = await this.reach.permissions(
      ['resident:read', 'resident:write', 'case:read', 'case:write', 'assessment:read'],
      ids,
      origin === 'found' ? requestContext().scopes : [],
    );
    // Cases are covered too, as each case's EpisodeOfCare refers to its Patient.
    const referenced = await this.twin.referenced(
      origin === 'new' ? [] : residents.filter(({ id }) => may('resident:write', id)),
    );
    return residents.map((resident) => {
      const { id, firstname, lastname, nni, gender, birth_date, deceased, deceased_date, identifiers, merged_into } =
        resident;
      const writes = merged_into === null && may('resident:write', id);
      return {
        id,
        firstname,
        lastname,
        nni,
        gender,
        birth_date,
        deceased,
        deceased_date,
        identifiers,
        merged_into,
        warnings: this.rules.warnings(resident),
        ...this.links.stored(resident, {
          self: `GET /v2/resident/${id}`,
          cases: may('resident:read', id) && may('case:read', id) && `GET /v2/resident/${id}/cases`,
          assessments: may('assessment:read', id) && `GET /v2/resident/${id}/cases/assessment`,
          fhir: caller().may(smartNeed('Patient', 'r')) && `GET /fhir/Patient/${patientIdOf(resident)}`,
          merged_into: merged_into !== null && `GET /v2/resident/${merged_into}`,
          update: writes && `PUT /v2/resident/${id}`,
          open_case: merged_into === null && !deceased && may('case:write', id) && 'POST /v2/case',
          delete: writes && !referenced.has(resident) && `DELETE /v2/resident/${id}`,
        }),
      };
    });
  }

  /** Presents a resident who has just been found under the route's limits. */
  async known({ resident, isFormer }: Known): Promise<ShownResident> {
    return isFormer ? single(this.names([resident])) : this.one(resident, 'found');
  }

  /** Presents search results that may include former residents. */
  async manyKnown(residents: Resident[]): Promise<ShownResident[]> {
    const ids = residents.map(({ id }) => id);
    const reached = await this.reach.residentsWithin('resident:read', ids);
    const current = residents.filter(({ id }) => reached.has(id));
    const former = residents.filter(({ id }) => !reached.has(id));
    const shown = [...(await this.many(current, 'found')), ...(await this.names(former))];
    const byId = new Map(shown.map((one) => [one.id, one]));
    return residents.flatMap(({ id }) => byId.get(id) ?? []);
  }

  property(shown: ShownResident, property: ResidentProperty): ResidentPropertyDto {
    const { id, version, redacted, _links, ...resident } = shown as ResidentDto;
    return {
      id,
      property,
      value: resident[property],
      version,
      redacted,
      _links: this.links.of({
        self: `GET /v2/resident/${id}/${property}`,
        resident: `GET /v2/resident/${id}`,
        update: _links.update !== undefined && `PUT /v2/resident/${id}/${property}`,
      }),
    };
  }

  private async names(residents: Resident[]): Promise<ResidentName[]> {
    const ids = residents.map(({ id }) => id);
    auditContext().concerns(...ids);
    const scopes = ['case:read', 'case:write', 'assessment:read'];
    const may = await this.reach.permissions(scopes, ids, [], scopes);
    return residents.map(({ id, firstname, lastname, merged_into }) => ({
      id,
      firstname,
      lastname,
      merged_into,
      redacted: true,
      _links: this.links.of({
        self: `GET /v2/resident/${id}`,
        cases: may('case:read', id) && `GET /v2/resident/${id}/cases`,
        assessments: may('assessment:read', id) && `GET /v2/resident/${id}/cases/assessment`,
        merged_into: merged_into !== null && `GET /v2/resident/${merged_into}`,
        open_case: may('case:write', id) && 'POST /v2/case',
      }),
    }));
  }
}
