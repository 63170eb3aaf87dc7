import { Injectable } from '@nestjs/common';
import { type ExpectedVersions, Outbox, Page, type PageRequest } from '#database';
import { Links } from '#http';
import { Clock, Conflict, NotFound, auditContext } from '#platform';
import { Twins } from '#record';
import { CaseDto, TransferDto } from '../case/case.dto.js';
import { Case, NO_OFFER } from '../case/case.entity.js';
import { CasePresenter } from '../case/case.presenter.js';
import { CaseRepository } from '../case/case.repository.js';
import { CaseRules } from '../case/case.rules.js';
import { CaseWriter } from '../case/case.writer.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { requireCovered } from '../reach/require-covered.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { AcceptanceDto, TransferOfferDto } from './transfer.dto.js';
import { TransferWriter } from './transfer.writer.js';

interface TransferResult {
  outcome: 'repeated' | 'transferred' | 'offered';
  stay: CaseDto;
}

/** A transfer needs the consent of both wards: from one caller who may write in both, or by offer and acceptance. */
@Injectable()
export class TransferService {
  constructor(
    private readonly transfers: TransferWriter,
    private readonly cases: CaseRepository,
    private readonly rules: CaseRules,
    private readonly writer: CaseWriter,
    private readonly residents: ResidentRepository,
    private readonly reach: ReachRepository,
    private readonly present: CasePresenter,
    private readonly twins: Twins,
    private readonly outbox: Outbox,
    private readonly links: Links,
    private readonly clock: Clock,
  ) {}

  async transfer(id: string, transfer: TransferDto, expected: ExpectedVersions): Promise<TransferResult> {
    const { organization_id, date } = transfer;
    const stay = await this.rules.findForChange(id, expected);
    const made = await this.transfers.nextOf(stay);
    if (made?.organization_id === organization_id && made.start_date === date)
      return { outcome: 'repeated', stay: await this.present.one(made) };
    if ((await this.reach.coverageOf('case:write'))(organization_id))
      return { outcome: 'transferred', stay: await this.present.one(await this.transfers.carryOut(stay, transfer)) };

    await this.transfers.plan(stay, transfer);
    const offered = await this.writer.change(stay, { offered_to: organization_id, offered_date: date });
    const { version, resident_id } = offered;
    if (offered !== stay)
      this.outbox.emit([
        { event: 'case.transfer_offered', id, version, resident_id, organization_ids: [organization_id] },
      ]);
    return { outcome: 'offered', stay: await this.present.one(offered) };
  }

  async accept(id: string, { date }: AcceptanceDto): Promise<CaseDto> {
    const { stay, offer, isReceiver } = await this.findOffered(id);
    requireCovered(() => isReceiver, offer.organization_id);
    const today = this.clock.today();
    const earliest = offer.date > today ? today : offer.date;
    // An earlier day would take from the other ward what it has not offered.
    if (date && date < earliest)
      throw Conflict.field('date', `must not be before ${earliest}: ask the other ward for a new offer`);
    return this.present.one(await this.transfers.carryOut(stay, { ...offer, date: date ?? earliest }));
  }

  /** The sending ward withdraws its offer, or the receiving ward declines it. */
  async dismiss(id: string): Promise<void> {
    await this.writer.change((await this.findOffered(id)).stay, NO_OFFER);
  }

  async undo(id: string, reason: string, expected: ExpectedVersions): Promise<CaseDto> {
    auditContext().purpose = reason;
    await this.twins.prepareToDelete();
    const stay = await this.rules.findForChange(id, expected);
    const next = await this.transfers.nextOf(stay);
    if (!next) throw new Conflict('No transfer ended this case. Name the case that the resident was transferred from.');
    await this.rules.requireCovered(next);
    return this.present.one(await this.transfers.undo(stay, next));
  }

  /** The receiving ward does not reach the resident yet, and is shown only who they are. */
  async offers({ limit, cursor = '' }: PageRequest): Promise<Page<TransferOfferDto>> {
    const readsCases = await this.reach.coverageOf('case:read');
    const readsResidents = await this.reach.coverageOf('resident:read');
    const writes = await this.reach.coverageOf('case:write');
    const sees = (organizationId: string | null): boolean =>
      readsCases(organizationId) && readsResidents(organizationId);
    const all = (await this.cases.offered()).filter(
      ({ id, organization_id, offered_to }) => id > cursor && (sees(organization_id) || sees(offered_to)),
    );
    all.sort((a, b) => (a.id < b.id ? -1 : 1));
    const page = Page.of(all, limit);
    const found = await this.residents.findAll(page.items.map(({ resident_id }) => resident_id));
    const residents = new Map(found.map((one) => [one.id, one]));
    auditContext().concerns(...residents.keys());
    return page.with(
      page.items.map(({ id, resident_id, organization_id, offered_to, offered_date }) => ({
        id,
        resident_id,
        firstname: residents.get(resident_id)?.firstname ?? null,
        lastname: residents.get(resident_id)?.lastname ?? null,
        birth_date: residents.get(resident_id)?.birth_date ?? null,
        from_organization_id: organization_id,
        organization_id: String(offered_to),
        date: String(offered_date),
        _links: this.links.of({
          self: readsCases(organization_id) && `GET /v2/case/${id}`,
          accept: writes(offered_to) && `POST /v2/case/${id}/transfer/accept`,
          dismiss: (writes(offered_to) || writes(organization_id)) && `DELETE /v2/case/${id}/transfer`,
        }),
      })),
    );
  }

  private async findOffered(id: string): Promise<{ stay: Case; offer: TransferDto; isReceiver: boolean }> {
    await this.reach.lockTree('shared');
    const stay = await this.residents.underLock(async () => (await this.cases.findAll([id]))[0] ?? null);
    if (stay?.deleted_at !== null) throw NotFound.of('case', id);
    auditContext().concerns(stay.resident_id);
    const { organization_id, offered_to, offered_date } = stay;
    const writes = await this.reach.coverageOf('case:write');
    const isReceiver = offered_to !== null && writes(offered_to);
    if (!isReceiver && !(await this.cases.find(id))) throw NotFound.of('case', id);
    if (!offered_to || !offered_date) throw new Conflict('No transfer of the case is on offer.');
    if (!isReceiver) requireCovered(writes, organization_id);
    return { stay, offer: { organization_id: offered_to, date: offered_date }, isReceiver };
  }
}
