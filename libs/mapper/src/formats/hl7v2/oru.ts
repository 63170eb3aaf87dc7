import { type JsonObject, KEY_SYSTEM, objectsIn, type Resource, SERIES_SYSTEM } from '#fhir';
import { attachment, authority, codeFor, concept, joined, objectIn, text, time, typeOf, value } from './oru-values.js';
import { ATTACHMENT_EXTENSION } from './result-values.js';

export interface ReportParts {
  report: Resource;
  patient: Resource;
  /** A panel is followed by its members. */
  results: Resource[];
  specimens: Resource[];
  /** The system of resources' own ids. */
  base: string;
  controlId: string;
  now: string;
}

type Fields = Record<number, string | undefined>;

function segment(name: string, fields: Fields): string {
  const length = Math.max(...Object.keys(fields).map(Number));
  return joined([name, ...Array.from({ length }, (_, index) => fields[index + 1] ?? '')], '|');
}

/** A stored report as an ORU^R01 of version 2.5.1. */
export function oruOf({ report, patient, results, specimens, base, controlId, now }: ReportParts): string {
  const header = `MSH|^~\\&|RAI API||||${time(now)}||ORU^R01^ORU_R01|${controlId}|P|2.5.1||||||UNICODE UTF-8`;
  const reportStatus =
    codeFor('reportStatus', report.status) ?? (/^(amended|appended)$/.test(String(report.status)) ? 'C' : 'X');
  let count = 0;
  const observations = [
    ...results.flatMap((result) => resultSegments(result, () => String(++count))),
    ...objectsIn(report.presentedForm).map((form, index) => {
      const [type, content] = attachment(form);
      const fields = { 1: String(++count), 2: type, 3: concept(report.code), 4: `form ${index + 1}`, 5: content };
      return segment('OBX', { ...fields, 11: reportStatus === 'F' || reportStatus === 'C' ? reportStatus : 'P' });
    }),
  ];
  const numbers = objectsIn(report.identifier).filter(
    ({ system }) => system !== KEY_SYSTEM && system !== SERIES_SYSTEM,
  );
  const entity = (one?: JsonObject): string | undefined => one && joined([text(one.value), ...authority(one.system)]);
  const filler = numbers.find((one) => typeOf(one) === 'FILL') ?? numbers.find((one) => typeOf(one) !== 'PLAC');
  const order = {
    2: entity(numbers.find((one) => typeOf(one) === 'PLAC')),
    3: entity(filler ?? { value: report.id, system: `${base}/DiagnosticReport` }),
  };
  const period = objectIn(report.effectivePeriod);
  const sections = objectsIn(report.category).flatMap(({ coding }) => objectsIn(coding));
  const lines = [
    header,
    patientSegment(patient, base),
    segment('ORC', { 1: 'RE', ...order }),
    segment('OBR', {
      1: '1',
      ...order,
      4: concept(report.code),
      7: time(report.effectiveDateTime ?? period.start),
      8: time(period.end),
      22: time(report.issued),
      24: text(sections.findLast(({ system }) => String(system).endsWith('v2-0074'))?.code),
      25: report.status === 'unknown' ? undefined : reportStatus,
    }),
    ...notes([report.conclusion]),
    ...observations,
    ...specimens.map((specimen, index) => {
      const { collectedDateTime, collectedPeriod } = objectIn(specimen.collection);
      const collected = [collectedDateTime ?? objectIn(collectedPeriod).start, objectIn(collectedPeriod).end].map(time);
      return segment('SPM', {
        1: String(index + 1),
        4: concept(specimen.type),
        17: joined(collected),
        18: time(specimen.receivedTime),
      });
    }),
  ];
  return lines.map((line) => `${line}\r`).join('');
}

function patientSegment({ id, identifier, name, birthDate, gender }: Resource, base: string): string {
  const current = objectsIn(identifier).filter(({ use, value: number }) => use !== 'old' && number);
  const identifiers = (current.length > 0 ? current : [{ value: id, system: `${base}/Patient` }]).map((one) =>
    joined([text(one.value), '', '', joined(authority(one.system), '&'), typeOf(one)]),
  );
  const names = objectsIn(name).map(({ family, given = [], text: whole, use }) => {
    const [first, ...others] = (given as unknown[]).map(text);
    return joined([
      text(family ?? (first ? '' : whole)),
      first ?? '',
      others.join(' '),
      '',
      '',
      '',
      codeFor('nameUse', use) ?? '',
    ]);
  });
  return segment('PID', {
    1: '1',
    3: identifiers.join('~'),
    5: names.join('~'),
    7: time(birthDate),
    8: codeFor('gender', gender),
  });
}

function resultSegments(result: Resource, next: () => string): string[] {
  const files = objectsIn(result.extension).filter(({ url }) => url === ATTACHMENT_EXTENSION);
  const components = objectsIn(result.component);
  const own = value(result);
  const parts = [
    ...(own[0] || components.length + files.length === 0 ? [{ holder: result as JsonObject, content: own }] : []),
    ...files.map(({ valueAttachment }) => ({ holder: result, content: attachment(objectIn(valueAttachment)) })),
    ...components.map((holder) => ({ holder, content: value(holder) })),
  ];
  const segments = parts.map(({ holder, content: [type, content, unit] }, index) => {
    const [range = {}] = objectsIn(holder.referenceRange);
    const [low, high] = [range.low, range.high].map((bound) => text(objectIn(bound).value));
    const flags = objectsIn(holder.interpretation).map(({ coding, text: word }) =>
      text(objectsIn(coding)[0]?.code ?? word),
    );
    return segment('OBX', {
      1: next(),
      2: type,
      3: concept(holder.code),
      4: parts.length > 1 ? String(index + 1) : '',
      5: content,
      6: unit,
      7: text(range.text) || (low && high ? `${low}-${high}` : low ? `>=${low}` : high && `<=${high}`),
      8: flags.join('~'),
      // Version 2.5.1 has no A for amended.
      11:
        result.status === 'amended'
          ? 'C'
          : result.status === 'entered-in-error'
            ? 'W'
            : (codeFor('resultStatus', result.status) ?? 'R'),
      14: time(result.effectiveDateTime ?? result.effectiveInstant ?? objectIn(result.effectivePeriod).start),
      17: concept(result.method),
    });
  });
  return [...segments, ...notes(objectsIn(result.note).map((note) => note.text))];
}

const notes = (texts: unknown[]): string[] =>
  texts.filter(Boolean).map((note, index) => segment('NTE', { 1: String(index + 1), 3: text(note) }));
