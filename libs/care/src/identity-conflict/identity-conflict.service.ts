import { Injectable } from '@nestjs/common';
import { created, Database, Page, type PageRequest, ResidentHolders } from '#database';
import { stringifyFhirJson } from '#fhir';
import { Links } from '#http';
import { caller, requestContext, isoInstant, Log, NotFound, ownerOf, sha256, auditContext } from '#platform';
import { IdentityCheck, type RefusedClaim } from '#record';
import { clip } from '#text';
import { requireEverywhere } from '../reach/require-covered.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { IdentityConflictDto } from './identity-conflict.dto.js';
import { IdentityConflict } from './identity-conflict.entity.js';
import { IdentityConflictRepository } from './identity-conflict.repository.js';

const MAX_KEPT = 10_000;
/** If a message is longer than this, only its Patient is kept. */
const MAX_CONTENT_LENGTH = 1024 * 1024;

/** Keeps the writes that the identity check refuses for a person to review, unless their door has its own queue. */
@Injectable()
export class IdentityConflictService {
  constructor(
    private readonly conflicts: IdentityConflictRepository,
    private readonly residents: ResidentRepository,
    private readonly database: Database,
    private readonly links: Links,
    private readonly log: Log,
    identities: IdentityCheck,
    holders: ResidentHolders,
  ) {
    identities.onRefused((refused) => database.afterEnd(() => this.keep(refused)));
    // A conflict is about someone else, so the resident's export leaves it out.
    holders.register({ name: 'identity_conflicts', rows: conflicts.heldRows, isBookkeeping: true });
  }

  async list(request: PageRequest): Promise<Page<IdentityConflictDto>> {
    requireEverywhere('identity-conflict:read');
    const page = await this.conflicts.page(request);
    return page.with(page.items.map((conflict) => this.present(conflict)));
  }

  async get(id: string): Promise<IdentityConflictDto> {
    const conflict = await this.find(id, 'identity-conflict:read');
    return { ...this.present(conflict), content: this.conflicts.contentOf(conflict) };
  }

  async remove(id: string): Promise<void> {
    await this.conflicts.remove((await this.find(id, 'identity-conflict:write')).id);
  }

  reseal(): Promise<void> {
    return this.conflicts.reseal();
  }

  /** The sender's write is refused whether or not the conflict can be stored. */
  private async keep({ residentId: resident_id, differences, sent, message }: RefusedClaim): Promise<void> {
    const content = message.length > MAX_CONTENT_LENGTH ? clip(stringifyFhirJson(sent), MAX_CONTENT_LENGTH) : message;
    const owner = ownerOf(caller().storedGrant);
    const digest = sha256(`${owner} ${content}`);
    const store = async (): Promise<void> => {
      // Without the lock, an erasure could miss the conflict.
      await this.residents.lock(resident_id);
      if (
        !(await this.residents.findEvenIfDeleted(resident_id)) ||
        (await this.conflicts.count({ resident_id, digest })) > 0
      )
        return;
      if ((await this.conflicts.count({ owner })) >= MAX_KEPT)
        throw new Error(`A sender has ${MAX_KEPT} identity conflicts waiting.`);
      const { requestId: request_id } = requestContext();
      await this.conflicts.insert({ ...created({}), resident_id, digest, owner, request_id, differences }, content);
    };
    await this.database
      .transaction(store)
      .catch((error: unknown) => this.log.error('an identity conflict could not be kept', error));
  }

  private async find(id: string, scope: string): Promise<IdentityConflict> {
    requireEverywhere(scope);
    const conflict = await this.conflicts.find(id);
    if (!conflict) throw NotFound.of('identity conflict', id);
    auditContext().concerns(conflict.resident_id);
    return conflict;
  }

  private present(conflict: IdentityConflict): IdentityConflictDto {
    const { id, resident_id, differences, owner, request_id, created_at } = conflict;
    const [client_id = null, user_id = null] = owner.split('/').map((part) => (part === '' ? null : part));
    auditContext().concerns(resident_id);
    return {
      id,
      resident_id,
      differences,
      client_id,
      user_id,
      request_id,
      received_at: isoInstant(created_at),
      _links: this.links.of({
        self: `GET /v2/identity-conflict/${id}`,
        resident: caller().may('resident:read') && `GET /v2/resident/${resident_id}`,
        delete: caller().may('identity-conflict:write') && `DELETE /v2/identity-conflict/${id}`,
      }),
    };
  }
}
