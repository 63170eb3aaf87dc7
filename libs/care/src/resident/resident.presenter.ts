import { Injectable } from '@nestjs/common';
import { caller, currentCall, Links, single, smartNeed, trail } from '#platform';
import { ReachRepository } from '../reach/reach.repository.js';
import { IdentityRules } from './identity-rules.js';
import type { ResidentDto, ResidentProperty, ResidentPropertyDto } from './resident.dto.js';
import type { Resident } from './resident.entity.js';
import { patientIdOf, ResidentTwin } from './resident.twin.js';

/** What saves a query: nothing refers to a `new` resident, and one just `found` is within the route's limits. */
type Origin = 'new' | 'found';

/** Residents as callers see them. Whoever is presented is named in the audit event. */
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
    trail().concerns(...ids);
    const may = await this.reach.permissions(
      ['resident:read', 'resident:write', 'case:read', 'case:write', 'assessment:read'],
      ids,
      origin === 'found' ? currentCall().scopes : [],
    );
    // A case is among what refers to a Patient, through its own twin.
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

  property({ id, version, _links, ...resident }: ResidentDto, property: ResidentProperty): ResidentPropertyDto {
    return {
      id,
      property,
      value: resident[property],
      version,
      _links: this.links.of({
        self: `GET /v2/resident/${id}/${property}`,
        resident: `GET /v2/resident/${id}`,
        update: _links.update !== undefined && `PUT /v2/resident/${id}/${property}`,
      }),
    };
  }
}
