import { Injectable } from '@nestjs/common';
import { PublicUrl } from '#http';
import { caller, Invalid, isoInstant, randomSecret, ResidentDirectory, auditContext } from '#platform';
import { ClientRepository } from '../client/client.repository.js';
import type { LaunchContext, Token } from '../token/token.entity.js';
import { TokenRepository } from '../token/token.repository.js';
import { UserRepository } from '../user/user.repository.js';
import type { CreateLaunchDto, LaunchDto } from './launch.dto.js';

const KIND = 'Launch';
const LIFE_MILLISECONDS = 300_000;

/** SMART's EHR launch. It names a context and gives no rights: the user still signs in, and must reach the resident. */
@Injectable()
export class LaunchService {
  constructor(
    private readonly tokens: TokenRepository,
    private readonly clients: ClientRepository,
    private readonly users: UserRepository,
    private readonly directory: ResidentDirectory,
    private readonly url: PublicUrl,
  ) {}

  async create({ client_id, user_id = caller().userId ?? undefined, ...about }: CreateLaunchDto): Promise<LaunchDto> {
    const client = await this.clients.find(client_id);
    if (!client?.active || !client.grant_types.includes('authorization_code'))
      throw Invalid.field('client_id', 'must name an active client that has the authorization_code grant');
    if (user_id && !(await this.users.find(user_id))) throw Invalid.field('user_id', 'names no user');
    const payload = { context: await this.contextOf(about) };

    const launch = randomSecret();
    const iss = `${this.url.base}/fhir`;
    const expires_at = Date.now() + LIFE_MILLISECONDS;
    await this.tokens.insert(launch, {
      kind: KIND,
      payload,
      client_id,
      user_id: user_id ?? null,
      grant_id: null,
      consumed_at: null,
      expires_at,
    });
    auditContext().resourceId = client_id;
    const url = client.launch_uri ? new URL(client.launch_uri) : undefined;
    for (const [name, value] of Object.entries({ iss, launch })) url?.searchParams.set(name, value);
    return { launch, iss, expires_at: isoInstant(expires_at), url: url?.href };
  }

  /** Consumes a launch when its app's authorization request arrives. Returns undefined if that app may not use it. */
  async redeem(launch: string, clientId: string): Promise<Token | undefined> {
    const token = await this.tokens.find(launch);
    const isUsable = token?.kind === KIND && token.client_id === clientId && token.expires_at > Date.now();
    return isUsable && (await this.tokens.consume(launch)) ? token : undefined;
  }

  private async contextOf({ resident_id, encounter_id }: Partial<CreateLaunchDto>): Promise<LaunchContext> {
    const resident = resident_id === undefined ? undefined : await this.directory.find(resident_id);
    if (resident_id && !resident) throw Invalid.field('resident_id', 'names no resident');
    if (encounter_id && !(resident && (await this.directory.hasEncounter(resident, encounter_id))))
      throw Invalid.field('encounter_id', 'must name an Encounter of the resident');
    return { residentId: resident?.id, patientId: resident?.patientId, encounterId: encounter_id };
  }
}
