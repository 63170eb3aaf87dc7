import type { Field } from './field.js';
import type { Message } from './message.js';
import type { Segment } from './segment.js';

// This file sorts a message's segments into groups. A segment with no place here stays unread, and so is reported.

interface Noted {
  NTE: Segment[];
}

export interface Result extends Noted {
  OBX: Segment;
  /** The OBX and those that continue its text. */
  lines: Segment[];
  /** Whether its order has another with the same code and sub-id. */
  isRepeated?: boolean;
  /** RXA-3, if it was observed with a dose, as a pulse is before digoxin. */
  givenAt?: Field;
}

interface Observed extends Noted {
  results: Result[];
}

type Specimen = Observed & { SPM: Segment };

export interface Order extends Observed, Partial<Record<'ORC' | 'OBR' | 'TQ1' | 'RXO' | 'RXE', Segment>> {
  DG1: Segment[];
  specimens: Specimen[];
  /** The TQ1, RXR and RXC of its drug. Those after an RXE replace the earlier ones. */
  timings: Segment[];
  routes: Segment[];
  components: Segment[];
  administrations: (Noted & { RXA: Segment; RXR?: Segment })[];
}

type Single = 'PID' | 'PD1' | 'PV1' | 'PV2' | 'MRG';
type Repeated = 'NK1' | 'AL1' | 'IAM' | 'DG1' | 'PR1';

interface PatientGroup extends Observed, Partial<Record<Single, Segment>>, Record<Repeated, Segment[]> {
  orders: Order[];
  problems: (Noted & { PRB: Segment })[];
  documents: (Observed & { TXA: Segment })[];
}

/** These segments may come between a segment and its notes. */
const TRANSPARENT = /^(PRT|TCD|TQ1|TQ2|PD1|RXR|RXC|Z..)$/;

export function groupsOf({ Data, type }: Message): PatientGroup[] {
  const readers: GroupReader[] = [];
  let noted: Noted | undefined;
  let isPrior = false;
  for (const segment of Data) {
    const { name } = segment;
    if (name === 'PID') readers.push(new GroupReader(type));
    // An order may quote the results of earlier orders, which are not new results.
    if (name === 'ORC' || name === 'PID') isPrior = name === 'ORC' && segment.raw(1) === 'PR';
    const reader = readers.at(-1);
    if (!reader || isPrior) continue;
    if (name === 'NTE') noted?.NTE.push(segment);
    else noted = reader.place(segment) ?? (TRANSPARENT.test(name) ? noted : undefined);
  }
  const patients = readers.map(({ patient }) => patient);
  for (const { results, specimens } of patients.flatMap(({ orders }) => orders))
    markRepeats([...results, ...specimens.flatMap((specimen) => specimen.results)]);
  return patients;
}

function markRepeats(results: Result[]): void {
  const firsts = new Map<string, Result>();
  for (const result of results) {
    const key = `${result.OBX.field(3)?.text() ?? result.OBX.raw(3)} ${result.OBX.raw(4)}`;
    const first = firsts.get(key);
    if (first) first.isRepeated = result.isRepeated = true;
    else firsts.set(key, result);
  }
}

/** Sorts one patient's segments into groups. Each method returns the group that the following notes belong to. */
class GroupReader {
  readonly patient: PatientGroup = {
    NTE: [],
    results: [],
    NK1: [],
    AL1: [],
    IAM: [],
    DG1: [],
    PR1: [],
    orders: [],
    problems: [],
    documents: [],
  };
  /** The group that the next OBX belongs to. */
  private observed: Observed = this.patient;
  /** The specimen that the next orders were done on, in a message that gives it before them. */
  private specimen: Specimen | undefined;
  private readonly replaced = new Set<string>();

  constructor(private readonly type: string) {}

  place(segment: Segment): Noted | undefined {
    const { name } = segment;
    const { patient } = this;
    const order = patient.orders.at(-1);
    if (name === 'ORC' || name === 'OBR' || name === 'RXO' || name === 'RXE') return this.placeInOrder(name, segment);
    if (name === 'OBX') {
      const given = this.type.startsWith('RAS_') ? order?.administrations.at(-1) : undefined;
      return addResult(this.observed.results, segment, given?.RXA.field(3));
    }
    if (name === 'SPM') return this.placeSpecimen({ SPM: segment, NTE: [], results: [] }, order);
    if (name === 'RXA') return added((order ?? this.openOrder()).administrations, { RXA: segment, NTE: [] });
    if (name === 'PRB') return added(patient.problems, { PRB: segment, NTE: [] });
    if (name === 'TXA') return (this.observed = added(patient.documents, { TXA: segment, NTE: [], results: [] }));
    if (name === 'DG1') (order ?? patient).DG1.push(segment);
    else if ((name === 'TQ1' || name === 'RXR' || name === 'RXC') && order) this.placeDosage(segment, order);
    else if (name === 'NK1' || name === 'AL1' || name === 'IAM' || name === 'PR1') patient[name].push(segment);
    else if (['PID', 'PD1', 'PV1', 'PV2', 'MRG'].includes(name) && !order) patient[name as Single] ??= segment;
    return undefined;
  }

  private placeInOrder(name: 'ORC' | 'OBR' | 'RXO' | 'RXE', segment: Segment): Order {
    const last = this.patient.orders.at(-1);
    // In these messages an order's ORC comes after its OBR.
    const mayFollow = name !== 'ORC' || (/^OUL_R2[234]$/.test(this.type) && this.observed === last && !last.results[0]);
    const isAfterSpecimen = this.specimen !== undefined && this.observed === this.specimen;
    const order = last && !last[name] && mayFollow && !isAfterSpecimen ? last : this.openOrder();
    order[name] = segment;
    if (name === 'RXE') this.replaced.add('TQ1').add('RXR').add('RXC');
    return order;
  }

  private openOrder(): Order {
    const { specimen } = this;
    const order = added(this.patient.orders, {
      NTE: [],
      results: [],
      DG1: [],
      timings: [],
      routes: [],
      components: [],
      administrations: [],
      specimens: specimen ? [specimen] : [],
    });
    // What was observed of the specimen itself is stored once, with its first order.
    this.specimen = specimen && { ...specimen, results: [] };
    this.observed = order;
    return order;
  }

  private placeSpecimen(specimen: Specimen, order: Order | undefined): Specimen | undefined {
    if (/^OUL_R2[23]$/.test(this.type)) this.specimen = specimen;
    else if (order) order.specimens.push(specimen);
    else return undefined;
    return (this.observed = specimen);
  }

  private placeDosage(segment: Segment, order: Order): void {
    const given = order.administrations.at(-1);
    if (segment.name === 'RXR' && given) return void (given.RXR ??= segment);
    if (segment.name === 'TQ1') order.TQ1 ??= segment;
    const list = segment.name === 'TQ1' ? order.timings : segment.name === 'RXR' ? order.routes : order.components;
    if (this.replaced.delete(segment.name)) for (const earlier of list.splice(0)) earlier.isRead = true;
    list.push(segment);
  }
}

function added<Item>(list: Item[], item: NoInfer<Item>): Item {
  list.push(item);
  return item;
}

function addResult(results: Result[], OBX: Segment, givenAt: Field | undefined): Result | undefined {
  const last = results.at(-1);
  const continues =
    last?.NTE.length === 0 &&
    last.givenAt?.Value === givenAt?.Value &&
    (/^(TX|FT|ST)$/.test(OBX.raw(2)) || continuesPdf(last.OBX, OBX)) &&
    [2, 3, 4, 6, 11, 14].every((n) => OBX.raw(n) === last.OBX.raw(n)) &&
    // A further line may leave out the range, method, site and id, but one that has others is another result.
    [7, 17, 20, 21].every((n) => !OBX.raw(n) || OBX.raw(n) === last.OBX.raw(n));
  if (continues) last.lines.push(OBX);
  else results.push({ OBX, lines: [OBX], NTE: [], givenAt });
  return results.at(-1);
}

/** Senders cut a long PDF into several OBX. Every PDF begins with `%PDF`, so one that does not is a further piece. */
function continuesPdf(first: Segment, OBX: Segment): boolean {
  if (OBX.raw(2) !== 'ED') return false;
  const [start, next] = [first, OBX].map((one) => one.field(5));
  const begins = (field: Field | undefined): boolean => field?.text(5)?.startsWith('JVBER') ?? false;
  const isWhole = start?.Repeats.length !== 1 || next?.Repeats.length !== 1 || next.text(3) !== start.text(3);
  return !isWhole && begins(start) && !begins(next);
}
