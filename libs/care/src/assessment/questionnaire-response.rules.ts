import { Injectable } from '@nestjs/common';
import { extensionOf, isJsonObject, type Issue, type Resource } from '#fhir';
import { canonicalId } from '#http';
import { Clock, type FieldError, isDay, requestContext } from '#platform';
import { Refusal, Twins } from '#record';
import { clip } from '#text';
import type { Case } from '../case/case.entity.js';
import { CaseRepository } from '../case/case.repository.js';
import { includesDay } from '../case/period.js';
import type { Instrument } from '../instrument/instrument.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { requireCovered } from '../reach/require-covered.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { evaluate, withAnswers } from './form/answers.js';
import { AssessmentChangeService } from './assessment-change.service.js';
import { EPISODE } from './assessment.fhir.js';
import { AssessmentRepository } from './assessment.repository.js';
import { CompletionService } from './completion.service.js';
import { newDraft } from './draft.service.js';
import { ResponseAnswers } from './form/response-answers.js';

const TYPE = 'QuestionnaireResponse';
const FINISHED = ['completed', 'amended'];

/** Turns a QuestionnaireResponse to one of our instruments into an assessment, under the rules of `/v2`. */
@Injectable()
export class QuestionnaireResponseRules {
  constructor(
    private readonly assessments: AssessmentRepository,
    private readonly cases: CaseRepository,
    private readonly residents: ResidentRepository,
    private readonly instruments: InstrumentRepository,
    private readonly reach: ReachRepository,
    private readonly completion: CompletionService,
    private readonly changes: AssessmentChangeService,
    private readonly clock: Clock,
    private readonly twins: Twins,
  ) {
    twins.register(TYPE, {
      route: async (id) => `/v2/assessment/${await assessments.idOfResponse(id)}`,
      lockedToAdopt: ({ subject }) => {
        const id = this.idIn('Patient', subject);
        return id && `Patient/${id}`;
      },
      adopt: (...offer) => this.adopt(...offer),
    });
  }

  private async adopt(id: string, response: Resource, hasNewId: boolean, isHistory: boolean): Promise<boolean> {
    const isFinished = FINISHED.includes(String(response.status));
    const instrument = (isFinished || response.status === 'in-progress') && (await this.instrumentOf(response));
    if (!instrument) return false;
    const given = new ResponseAnswers(response, instrument);
    if (given.errors.length > 0) throw refusal(given.errors);

    const day = this.dayOf(response);
    const stay = await this.caseOf(response, day);
    const answers = withAnswers({}, Object.fromEntries(given.codes), instrument);
    const draft = { ...newDraft(stay, instrument, day, answers), ...(hasNewId ? { id } : { response_id: id }) };
    const evaluation = evaluate(draft, instrument);
    const today = this.clock.todayAt(String(response.authored));
    const obstacles = isFinished ? this.completion.obstacles(draft, evaluation, today) : [];
    if (obstacles.length > 0) throw refusal(obstacles.map((obstacle) => atElement(obstacle, given)));

    const assessment = { ...draft, ...(isFinished && this.completion.sign(draft, evaluation, [], today)) };
    await this.assessments.insert(assessment);
    await this.changes.notify({ assessment, isHistory });
    if (isFinished) await this.completion.followUp(assessment, stay);
    return true;
  }

  /** Finds the instrument by its canonical URL or its address here. Without a version, the newest is used. */
  private async instrumentOf({ questionnaire }: Resource): Promise<Instrument | undefined> {
    if (typeof questionnaire !== 'string') return undefined;
    const [url = '', edition] = questionnaire.split('|');
    const id = this.twins.idIn('Questionnaire', url) ?? (await this.instruments.idFor(url));
    const newest = id === undefined ? undefined : await this.instruments.newest(id);
    if (!newest || edition === undefined) return newest;
    for (let { version } = newest; version > 0; version--) {
      const instrument = await this.instruments.find(newest.id, version);
      if (instrument?.canonical === `${instrument?.url}|${edition}`) return instrument;
    }
    throw refusalAt(
      'questionnaire',
      `${newest.id} has no version ${clip(edition, 100)}. Its newest is ${newest.edition}.`,
    );
  }

  private dayOf({ authored }: Resource): string {
    if (typeof authored !== 'string') return this.clock.today();
    if (!isDay(authored.slice(0, 10)))
      throw refusalAt('authored', "It is the assessment's reference date, and must give at least the day.");
    return this.clock.dayOf(authored);
  }

  /** The record has checked that the caller reaches the Patient. */
  private async caseOf(response: Resource, day: string): Promise<Case> {
    const patientId = this.idIn('Patient', response.subject);
    if (!patientId) throw refusalAt('subject', 'An assessment needs a subject that is a Patient of this server.');
    const residentId = canonicalId(patientId);
    await this.residents.lock(residentId);
    const named = this.idIn('EpisodeOfCare', extensionOf(response, EPISODE)?.valueReference);
    const open = (await this.cases.ofResident({ id: residentId })).filter(
      (stay) => includesDay(stay, day) && (named ?? stay.id) === stay.id,
    );
    const covers = await this.reach.coverageOf(String(requestContext().scopes[0]));
    const [stay = open[0], another] = open.filter(({ organization_id }) => covers(organization_id));
    if (!stay) {
      const which = named ? 'The EpisodeOfCare is no case of this resident that is' : 'The resident has no case';
      throw refusalAt('subject', `${which} open on ${day}. Open one with POST /v2/case.`);
    }
    if (another)
      throw refusalAt('extension', `Several cases are open on ${day}. Name one in the extension ${EPISODE}.`);
    requireCovered(covers, stay.organization_id);
    return stay;
  }

  private idIn(type: string, reference: unknown): string | undefined {
    return isJsonObject(reference) ? this.twins.idIn(type, String(reference.reference)) : undefined;
  }
}

function atElement({ field, message }: FieldError, { paths }: ResponseAnswers): FieldError {
  if (field === 'reference_date') return { field: `${TYPE}.authored`, message: `It ${message}.` };
  const item = field.slice('answers.'.length);
  return { field: paths.get(item) ?? `${TYPE}.item`, message: `${item} ${message}, so the response is not complete.` };
}

function refusal(errors: FieldError[]): Refusal {
  const issueOf = ({ field: path, message }: FieldError): Issue => ({
    severity: 'error',
    code: 'business-rule',
    path,
    message,
  });
  return new Refusal('unprocessable', errors.slice(0, 200).map(issueOf));
}

const refusalAt = (element: string, message: string): Refusal => refusal([{ field: `${TYPE}.${element}`, message }]);
