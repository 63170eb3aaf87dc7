import type { JsonObject } from '#fhir';
import type { XmlElement } from './xml.js';
import { conceptIn } from './concepts.js';
import { all, attribute, first, isTrue, related } from './elements.js';
import { wordsIn } from './narrative.js';
import { periodIn } from './times.js';
import { type Quantity, quantityIn, rangeIn, ratioIn } from './values.js';
import { warnAt } from './warnings.js';

const UNITS = ['s', 'min', 'h', 'd', 'wk', 'mo', 'a'];
const MINUTES = new Map(Object.entries({ min: 1, h: 60, d: 1440 }));
const EVENTS = /^(HS|WAKE|[AP]?C[MDV]?)$/;

const isSchedule = (time: XmlElement): boolean =>
  /^[PE]IVL/.test(attribute(time, 'xsi_type') ?? '') || 'period' in time || 'event' in time;

/** Returns the medication's `effectiveTime` that gives its start and end. */
export const courseOf = (activity: unknown): XmlElement | undefined =>
  all(activity, 'effectiveTime').find((time) => !isSchedule(time));

/** Returns undefined unless the interval divides a day evenly. */
function timesADay(every: Quantity | undefined): number | undefined {
  const times = 1440 / (Number(every?.value) * (MINUTES.get(every?.unit ?? '') ?? Number.NaN));
  return times >= 1 && times <= 24 && Math.abs(times - Math.round(times)) < 0.01 ? Math.round(times) : undefined;
}

/** A PIVL_TS. If the institution sets the hours, "8 h" means three times a day rather than every eight hours. */
function periodic(time: XmlElement): JsonObject | undefined {
  const range = rangeIn(first(time, 'period'));
  const every = quantityIn(first(time, 'period')) ?? range?.low;
  if (!every || !UNITS.includes(every.unit ?? '') || !(Number(every.value) > 0)) return undefined;
  const most = timesADay(every);
  const least = timesADay(range?.high ?? every);
  if (isTrue(time, 'institutionSpecified') && most && least)
    return { frequency: least, frequencyMax: most > least ? most : undefined, period: 1, periodUnit: 'd' };
  return { frequency: 1, period: every.value, periodMax: range?.high?.value, periodUnit: every.unit };
}

/** An EIVL_TS. R4 allows no offset from a meal itself. */
function eventBound(time: XmlElement): JsonObject | undefined {
  const when = attribute(time, 'event.code') ?? '';
  if (!EVENTS.test(when)) return undefined;
  const offset = quantityIn(first(time, 'offset')) ?? quantityIn(first(time, 'offset.low'));
  const minutes = Math.abs(Number(offset?.value)) * (MINUTES.get(offset?.unit ?? '') ?? Number.NaN);
  return { when: [when], offset: minutes <= 1440 && !when.startsWith('C') ? Math.round(minutes) : undefined };
}

function timingIn(activity: unknown): JsonObject {
  const course = courseOf(activity);
  const bounds = periodIn(course);
  const repeat: JsonObject = course?.value ? {} : { boundsPeriod: bounds };
  for (const time of all(activity, 'effectiveTime').filter((one) => one !== course)) {
    if (time.nullFlavor ?? attribute(time, 'period.nullFlavor') ?? attribute(time, 'event.nullFlavor')) continue;
    const part = periodic(time) ?? eventBound(time);
    if (part && Object.keys(part).every((name) => repeat[name] === undefined)) Object.assign(repeat, part);
    else warnAt(time, 'has a schedule that R4 cannot hold, which was left out');
  }
  return { event: course?.value ? [bounds?.start] : undefined, repeat };
}

function amountIn(activity: unknown, name: 'dose' | 'rate'): JsonObject {
  const element = first(activity, `${name}Quantity`);
  const quantity = quantityIn(element) ?? quantityIn(first(element, 'center'));
  const range = quantity ? undefined : rangeIn(element);
  if (!quantity && !range && (attribute(element, 'value') ?? attribute(element, 'low.value')))
    warnAt(element, `has a ${name} that is not a number or a range, which was left out`);
  // A dose without a unit counts tablets, puffs or the like.
  const form = name === 'dose' ? attribute(activity, 'administrationUnitCode.displayName') : undefined;
  const counted = (amount?: Quantity): Quantity | undefined => amount && { ...amount, unit: amount.unit ?? form };
  return {
    [`${name}Quantity`]: counted(quantity),
    [`${name}Range`]: range && { low: counted(range.low), high: counted(range.high) },
  };
}

export function dosageIn(activity: unknown): JsonObject {
  const conditions = all(activity, 'precondition').filter(
    (one) => !one.nullFlavor && !attribute(one, 'criterion.nullFlavor'),
  );
  const need = conceptIn(first(conditions, 'criterion.value'));
  const instructions = related(activity, '20').flatMap(
    (one) => wordsIn(one, 'text') ?? wordsIn(one, 'code.originalText') ?? [],
  );
  const sigs = related(activity, '147', '76662-6');
  if (all(activity, 'entryRelationship.substanceAdministration').length > sigs.length)
    warnAt(activity, 'has further doses within it, such as the steps of a taper, which were not mapped');
  return {
    text: wordsIn(sigs, 'text') ?? wordsIn(activity, 'text'),
    patientInstruction: instructions.join('\n'),
    timing: timingIn(activity),
    asNeededBoolean: conditions.length > 0 && !need ? true : undefined,
    asNeededCodeableConcept: need,
    site: conceptIn(first(activity, 'approachSiteCode')),
    route: conceptIn(first(activity, 'routeCode')),
    doseAndRate: [{ ...amountIn(activity, 'dose'), ...amountIn(activity, 'rate') }],
    maxDosePerPeriod: ratioIn(first(activity, 'maxDoseQuantity')),
  };
}
