import { daysBetween } from './days.js';
import { isHl7 } from './doors/index.js';
import { differencesOf, leaveOf } from './model.js';
import { birthDate, familyName, HOSPITAL, WARDS } from './people.js';

const RETURN_DAYS = 30;

/** Where a person stands on a day, which decides what can happen to them next. */
export function situationOf(model, person, day) {
  const resident = model.residents.get(person.key);
  const everyone = [...model.residents.values()];
  const copy = everyone.find(({ copyOf }) => copyOf === person.key);
  const stay = model.openCaseOf(resident);
  const absorbed = resident && everyone.find(({ wronglyMergedInto }) => wronglyMergedInto === resident);
  const isCopyAdmitted = Boolean(copy && model.openCaseOf(copy));
  const isEntangled = Boolean(absorbed || resident?.wronglyMergedInto || isCopyAdmitted);
  const isFree = Boolean(resident) && !resident.died && !isEntangled;
  return {
    model,
    person,
    day,
    resident,
    copy,
    stay,
    absorbed,
    isCopyAdmitted,
    isFree,
    isInCare: isFree && Boolean(stay),
    hasLooseCopy: Boolean(copy && !copy.mergedInto),
    lastCase: model.casesOf(resident).at(-1),
    inForce: model.inForceOf(resident),
    activePlan: model.plansOf(resident).find(({ status }) => status === 'active'),
    last: person.last ?? {},
  };
}

const ofCopy = ({ person, resident }) => ({
  resident: `${person.key}-copy`,
  copyOf: person.key,
  number: { system: HOSPITAL, value: `H${person.number.value}` },
  numbers: [{ system: HOSPITAL, value: `H${person.number.value}` }],
  details: resident.details,
});

/**
 * A wrong merge folds the cases that overlap in one ward. The source's is then gone, so its assessment could not go back.
 * The survivor's stays open, unless a transfer out of the other's has ended it.
 */
function isCaseLost({ model, resident, absorbed, stay }) {
  const overlapping = model
    .casesOf(absorbed ?? resident.wronglyMergedInto)
    .filter(({ ward, end }) => ward === stay.ward && (!end || end >= stay.start));
  return overlapping.some(({ endReason }) => !absorbed || endReason === 'transferred');
}

const mergeableWith = ({ model, person, day }, people) =>
  people.filter((other) => {
    const { isFree, hasLooseCopy, last } = situationOf(model, other, day);
    return other !== person && isFree && !hasLooseCopy && last.day !== day;
  });

function admission({ day, lastCase, person }, random, key) {
  const isSoon = Boolean(lastCase) && daysBetween(lastCase.end, day) <= RETURN_DAYS;
  const { to, door } = person.discharges?.[lastCase?.key] ?? {};
  // The feed knows that a resident went home only if the discharge came through it.
  const doors = isSoon && to === 'home' && door !== 'hl7' ? ['v2'] : undefined;
  return { ward: random.pick(WARDS), visit: key, carriesOn: isSoon && to === 'hospital', doors };
}

/** A sender that has begun or ended a visit by mistake takes that back itself, or it could not go on with the stay. */
const feedIf = (wasFeed) => wasFeed && ['hl7'];

const bims = (random) => ({ bims: random.between(6, 9) });

/**
 * What can happen to a person. Each has a `weight` among those whose `when` holds, and `fields` for its event, whose
 * kind is the happening's name unless it gives another. An event with a `refusal` must be refused for that reason.
 */
export const HAPPENINGS = {
  register: { weight: 4, when: ({ resident }) => !resident },
  firstAdmission: {
    weight: 1,
    when: ({ resident }) => !resident,
    fields: (...given) => ({ ...admission(...given), kind: 'admit', doors: ['hl7'] }),
  },
  correctDetails: {
    weight: 5,
    when: ({ isFree, hasLooseCopy }) => isFree && !hasLooseCopy,
    fields: ({ resident }, random) => ({
      details: {
        ...resident.details,
        ...(random.chance(0.5) ? { family: familyName(random) } : { birthDate: birthDate(random) }),
      },
    }),
  },

  admit: { weight: 60, when: ({ isFree, stay }) => isFree && !stay, fields: admission },
  cancelAdmission: {
    weight: 10,
    when: ({ isInCare, last }) => isInCare && last.kind === 'admit',
    // An A11 deletes only a case that its visit opened.
    fields: ({ last }) => ({ doors: [last.door] }),
  },
  discharge: {
    weight: 7,
    when: ({ isInCare }) => isInCare,
    fields: (now, random) => ({ to: random.pick(['hospital', 'hospital', 'home']) }),
  },
  cancelDischarge: {
    weight: 25,
    when: ({ isFree, last }) => isFree && last.kind === 'discharge',
    fields: ({ last }) => ({ ward: last.ward, visit: last.visit, doors: feedIf(last.door === 'hl7') }),
  },
  admitElsewhere: { weight: 6, when: ({ isFree, stay }) => isFree && (!stay || leaveOf(stay)) },
  leave: { weight: 8, when: ({ isInCare, stay }) => isInCare && !leaveOf(stay) },
  return: { weight: 50, when: ({ isInCare, stay }) => isInCare && leaveOf(stay) },
  transfer: {
    weight: 10,
    when: ({ isInCare }) => isInCare,
    fields: ({ stay }, random) => ({
      from: stay.ward,
      ward: random.pick(WARDS.filter((ward) => ward !== stay.ward)),
      // An A01 would also say that the resident is back from leave.
      except: leaveOf(stay) && ['hl7Admission'],
    }),
  },
  cancelTransfer: {
    weight: 6,
    when: ({ isInCare, stay }) => isInCare && stay.previous?.endReason === 'transferred',
    fields({ stay }) {
      const wasAdmission = stay.visit !== stay.previous.visit;
      return { backTo: stay.previous.ward, wasAdmission, doors: feedIf(wasAdmission) };
    },
  },

  death: {
    weight: 4,
    when: ({ isFree }) => isFree,
    fields: ({ stay }) => ({ except: !stay && ['v2Case', 'hl7Discharge'] }),
  },
  correctDeath: {
    weight: 3,
    when: ({ resident }) => resident?.died,
    fields: ({ person }) => (isHl7(person.death) ? { doors: ['hl7'] } : { except: ['hl7'] }),
  },
  denyDeath: {
    weight: 2,
    when: ({ resident, person }) => resident?.died && !isHl7(person.death),
    fields: () => ({ kind: 'cancelDeath', doors: ['hl7'], refusal: 'dead' }),
  },
  cancelDeath: {
    weight: 10,
    when: ({ resident, person }) => resident?.died && person.death.isMistake,
    fields: ({ model, resident, person: { death } }) => ({
      revivesPlan: model.plansOf(resident).some(({ endReason }) => endReason === 'deceased'),
      ward: death.ward,
      visit: death.visit,
      wasDischarge: death.door === 'hl7Discharge',
      doors: feedIf(death.door === 'hl7Discharge'),
      // Only whoever reported a death may take it back by the resident's number.
      except: isHl7(death) ? ['upsert', 'fhir'] : ['hl7'],
    }),
  },
  admitDead: {
    weight: 2,
    when: ({ resident }) => resident?.died,
    fields: (now, random, key) => ({ kind: 'admit', ward: random.pick(WARDS), visit: key, refusal: 'dead' }),
  },

  assess: {
    weight: 16,
    when: (now) => now.stay && !isCaseLost(now),
    fields: (now, random) => bims(random),
  },
  draft: { weight: 3, when: ({ isInCare }) => isInCare, fields: (now, random) => bims(random) },
  correct: {
    weight: 5,
    when: ({ isFree, inForce }) => isFree && inForce.length,
    fields: ({ inForce }, random) => ({ assessment: random.pick(inForce).key, ...bims(random) }),
  },
  withdraw: {
    weight: 4,
    when: ({ isFree, inForce }) => isFree && inForce.length,
    fields: ({ inForce }, random) => ({ assessment: random.pick(inForce).key }),
  },
  plan: {
    weight: 12,
    when: ({ isInCare, inForce, activePlan }) => isInCare && inForce.length && !activePlan,
    fields: ({ inForce }) => ({ assessment: inForce.at(-1).key }),
  },
  completePlan: {
    weight: 3,
    when: ({ isFree, activePlan }) => isFree && activePlan,
    fields: ({ activePlan }) => ({ plan: activePlan.key }),
  },

  result: { weight: 14, when: ({ resident }) => resident && !resident.died },
  resultWhileMerged: {
    weight: 25,
    when: ({ resident }) => resident?.wronglyMergedInto,
    fields: () => ({ kind: 'result' }),
  },
  hospitalResult: {
    weight: 5,
    when: ({ isFree }) => isFree,
    fields: (now) => ({ ...ofCopy(now), kind: 'result', makesCopy: !now.copy }),
  },

  admitCopy: {
    weight: 12,
    when: ({ isFree, hasLooseCopy }) => isFree && hasLooseCopy,
    fields: (now, random, key) => ({
      ...ofCopy(now),
      kind: 'admit',
      ward: now.stay?.ward ?? random.pick(WARDS),
      visit: key,
      // A feed would not send a second visit for someone whom it has in the ward.
      doors: now.stay && ['v2'],
    }),
  },
  assessCopy: {
    weight: 25,
    when: ({ isCopyAdmitted }) => isCopyAdmitted,
    fields: (now, random) => ({ ...ofCopy(now), ...bims(random), kind: 'assess' }),
  },
  merge: {
    weight: 25,
    when: ({ hasLooseCopy }) => hasLooseCopy,
    fields: ({ copy }) => ({ source: copy.key, sourceNumber: copy.numbers[0] }),
  },
  admitRetired: {
    weight: 2,
    when: ({ isFree, copy }) => isFree && copy?.mergedInto,
    fields: (now) => ({ ...ofCopy(now), kind: 'admit', ward: WARDS[0], doors: ['v2'], refusal: 'retired' }),
  },

  wrongMerge: {
    weight: 3,
    when: (now, people) => now.isFree && !now.hasLooseCopy && mergeableWith(now, people).length,
    fields(now, random, key, people) {
      const countOf = (other) => differencesOf(now.resident.details, now.model.residents.get(other.key).details).length;
      const source = random.weighted(mergeableWith(now, people), (other) => (countOf(other) < 2 ? 12 : 1));
      const isDifferent = countOf(source) >= 2;
      // An A40 has no way to confirm that two who differ are one.
      return { source: source.key, sourceNumber: source.number, isDifferent, except: isDifferent && ['hl7'] };
    },
  },
  unmerge: {
    weight: 20,
    when: ({ absorbed }) => absorbed,
    fields: ({ absorbed }, random) => ({ source: absorbed.key, assigns: random.deal('assigns', [true, false]) }),
  },
};
