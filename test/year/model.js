/** What the record must hold, as the docs state it. The model knows nothing of doors, ids or the server's source. */
export class Model {
  residents = new Map();
  cases = [];
  assessments = [];
  plans = [];
  results = [];

  /** Takes events in the order in which they happened, whenever they arrive. */
  apply(event) {
    if (!this.residents.has(event.resident)) {
      const { resident: key, details, number, copyOf } = event;
      this.residents.set(key, { key, details, numbers: [number], oldNumbers: [], died: null, copyOf });
    }
    RULES[event.kind](this, this.residents.get(event.resident), event);
  }

  casesOf = (resident) => this.cases.filter((stay) => stay.resident === resident);
  openCaseOf = (resident) => this.casesOf(resident).find(({ end }) => !end);
  assessmentsOf = (resident) => this.assessments.filter(({ stay }) => stay.resident === resident);
  plansOf = (resident) => this.plans.filter(({ baseline }) => baseline.stay.resident === resident);
  assessment = (key) => this.assessments.find((one) => one.key === key);

  /** Gives the assessments that count, oldest first. */
  inForceOf = (resident) =>
    this.assessmentsOf(resident)
      .filter(({ status, supersededBy }) => status === 'completed' && !supersededBy)
      .sort((a, b) => a.day.localeCompare(b.day));

  /** Gives the resident whom this one's number finds at present. */
  holderOf(resident) {
    const survivor = resident.mergedInto ?? resident.wronglyMergedInto;
    return survivor ? this.holderOf(survivor) : resident;
  }

  /** A number that a merge has retired also goes with the details of those who were retired. */
  detailsFoundBy(resident, number) {
    const holder = this.holderOf(resident);
    const retired = [...this.residents.values()].filter((one) => one !== holder && this.holderOf(one) === holder);
    const isCurrent = holder.numbers.some(({ value }) => value === number.value);
    return [holder, ...(isCurrent ? [] : retired)].map(({ details }) => details);
  }
}

export const differencesOf = (a, b) => Object.keys(a).filter((detail) => a[detail] !== b[detail]);
export const leaveOf = (stay) => stay?.leaves.find(({ end }) => !end);

/** A door that may not correct files its data despite one other name, and despite nothing else. */
export function mayBeFiled(sent, stored) {
  const differences = differencesOf(sent, stored);
  return differences.length < 2 && differences.every((detail) => ['given', 'family'].includes(detail));
}

function open(model, resident, { key, ward, day, visit }, previous) {
  const stay = { key, resident, ward, start: day, end: null, endReason: null, leaves: [], previous, visit };
  model.cases.push(stay);
  return stay;
}

const end = (stay, day, endReason) => Object.assign(stay, { end: day, endReason });
const reopen = (stay) => end(stay, null, null);
const remove = (model, stay) => model.cases.splice(model.cases.indexOf(stay), 1);
const endedByDeath = (model, resident) => model.casesOf(resident).filter(({ endReason }) => endReason === 'deceased');

function fold(model, stay, into) {
  for (const assessment of model.assessments) if (assessment.stay === stay) assessment.stay = into;
  for (const leave of stay.leaves) {
    const last = into.leaves.at(-1);
    if (last?.end === leave.start) last.end = leave.end;
    else into.leaves.push(leave);
  }
  remove(model, stay);
}

function assess(model, resident, { key, day, bims }, status) {
  model.assessments.push({ key, stay: model.openCaseOf(resident), day, bims, status });
}

const nothing = () => undefined;

/** What each kind of event does to the record. */
const RULES = {
  register: nothing,
  correctDetails: (model, resident, { details }) => (resident.details = details),

  admit: (model, resident, event) =>
    open(model, resident, event, event.carriesOn ? model.casesOf(resident).at(-1) : undefined),
  cancelAdmission: (model, resident) => remove(model, model.openCaseOf(resident)),
  discharge: (model, resident, { day }) => end(model.openCaseOf(resident), day, 'discharged'),
  cancelDischarge: (model, resident) => reopen(model.casesOf(resident).at(-1)),
  leave: (model, resident, { day }) => model.openCaseOf(resident).leaves.push({ start: day, end: null }),
  return: (model, resident, { day }) => (leaveOf(model.openCaseOf(resident)).end = day),

  transfer(model, resident, event) {
    const from = end(model.openCaseOf(resident), event.day, 'transferred');
    const next = open(model, resident, event, from);
    if (!leaveOf(from)) return;
    leaveOf(from).end = event.day;
    next.leaves.push({ start: event.day, end: null });
  },
  cancelTransfer(model, resident) {
    const stay = model.openCaseOf(resident);
    fold(model, stay, reopen(stay.previous));
  },

  death(model, resident, { day }) {
    resident.died = day;
    if (model.openCaseOf(resident)) end(model.openCaseOf(resident), day, 'deceased');
    for (const plan of model.plansOf(resident))
      if (plan.status === 'active') Object.assign(plan, { status: 'revoked', endReason: 'deceased' });
  },
  correctDeath(model, resident, { day }) {
    resident.died = day;
    for (const stay of endedByDeath(model, resident)) stay.end = day;
  },
  cancelDeath(model, resident) {
    resident.died = null;
    endedByDeath(model, resident).forEach(reopen);
    for (const plan of model.plansOf(resident))
      if (plan.endReason === 'deceased') Object.assign(plan, { status: 'active', endReason: null });
  },

  assess: (model, resident, event) => assess(model, resident, event, 'completed'),
  draft: (model, resident, event) => assess(model, resident, event, 'draft'),
  correct(model, resident, { key, assessment, bims }) {
    const old = model.assessment(assessment);
    old.supersededBy = { key, stay: old.stay, day: old.day, bims, status: 'completed', corrects: old };
    model.assessments.push(old.supersededBy);
  },
  withdraw(model, resident, { assessment }) {
    for (let one = model.assessment(assessment); one; one = one.corrects) {
      one.status = 'withdrawn';
      for (const plan of model.plans)
        if (plan.baseline === one) Object.assign(plan, { status: 'revoked', endReason: 'assessment_withdrawn' });
    }
  },

  plan: (model, resident, { key, assessment }) =>
    model.plans.push({ key, baseline: model.assessment(assessment), status: 'active', endReason: null }),
  completePlan: (model, resident, { plan }) => (model.plans.find(({ key }) => key === plan).status = 'completed'),

  result: (model, resident, { key, value }) =>
    model.results.push({ key, value, resident: resident.mergedInto ?? resident }),

  merge(model, survivor, event) {
    const source = model.residents.get(event.source);
    source.mergedInto = survivor;
    survivor[event.retiresNumber ? 'oldNumbers' : 'numbers'].push(...source.numbers);
    for (const result of model.results) if (result.resident === source) result.resident = survivor;
    for (const stay of model.casesOf(source)) {
      // A copy is admitted only after the survivor, so the survivor's case already covers both.
      const overlapping = model.openCaseOf(survivor);
      if (overlapping?.ward === stay.ward) fold(model, stay, overlapping);
      else stay.resident = survivor;
    }
  },

  // A wrong merge moves nothing here, because once it is undone each must have what was truly theirs.
  wrongMerge: (model, survivor, { source }) => (model.residents.get(source).wronglyMergedInto = survivor),
  unmerge: (model, survivor, { source }) => delete model.residents.get(source).wronglyMergedInto,

  admitElsewhere: nothing,
};
