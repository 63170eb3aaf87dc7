import { ackIn, message, msh, obr, obx, pid, pv1, segment } from '../../support/hl7.js';
import { compact, today } from '../days.js';
import { FACILITY } from '../provider.js';
import { Refusal } from './refusal.js';
import { RESULT_CODE } from './resources.js';

const DISPOSITIONS = { home: '01', hospital: '02', died: '20' };

const timeOf = ({ day }) => `${compact(day)}1000`;
const numberOf = ({ system, value }) => `${value}^^^&${system.replace('urn:oid:', '')}&ISO^MR`;

const patientOf = ({ number, details }, fields) =>
  pid('', {
    3: numberOf(number),
    5: `${details.family}^${details.given}`,
    7: compact(details.birthDate),
    8: details.sex[0].toUpperCase(),
    ...fields,
  });

const visitOf = ({ visit, ward, facility = FACILITY }, fields) =>
  visit ? pv1(visit, { 3: `${ward}^^^${facility}`, ...fields }) : [];

async function send(event, { feed }, type, ...segments) {
  // A sender stamps a resend with a new time.
  const sentAt = event.trouble === 'resent' ? `${compact(today())}0000` : timeOf(event);
  const header = msh(type, { 4: FACILITY, 7: sentAt, 10: event.key, 11: event.refusal === 'test' ? 'T' : 'P' });
  const text = Buffer.from(message(header, ...segments));
  const post = async () =>
    ackIn(await feed.must('POST', '/v2/hl7', text, { 'content-type': 'x-application/hl7-v2+er7' }));
  const { code, reason } = await post();
  if (event.isRepeated) await post();
  if (code !== 'AA') throw new Refusal(`${code} ${reason}`, [{ queue: 'messages' }]);
}

const adt = (event, site, trigger, ...segments) =>
  send(event, site, `ADT^${trigger}`, `EVN|${trigger}|${timeOf(event)}`, ...segments);

const plain = (trigger) => (event, site) => adt(event, site, trigger, patientOf(event), visitOf(event));
const admit = (event, site) => adt(event, site, 'A01', patientOf(event), visitOf(event, { 44: timeOf(event) }));

const discharge = (event, site, to) =>
  adt(event, site, 'A03', patientOf(event), visitOf(event, { 36: DISPOSITIONS[to], 45: timeOf(event) }));

const setDeath = (event, site) =>
  adt(event, site, 'A08', patientOf(event, { 29: timeOf(event), 30: 'Y' }), visitOf(event));
const merge = (event, site) =>
  adt(event, site, 'A40', patientOf(event), segment('MRG', { 1: numberOf(event.sourceNumber) }));

export const hl7 = {
  correctDetails: plain('A08'),
  admit,
  admitElsewhere: (event, site) => admit({ ...event, visit: event.key, ward: 'EAST', facility: 'ELSEWHERE' }, site),
  cancelAdmission: plain('A11'),
  discharge: (event, site) => discharge(event, site, event.to),
  cancelDischarge: plain('A13'),
  leave: plain('A21'),
  return: plain('A22'),
  transfer: (event, site) =>
    adt(event, site, 'A02', patientOf(event), visitOf(event, { 6: `${event.from}^^^${FACILITY}` })),
  cancelTransfer: (event, site) =>
    event.wasAdmission ? plain('A11')(event, site) : plain('A12')({ ...event, ward: event.backTo }, site),
  death: setDeath,
  correctDeath: setDeath,
  cancelDeath: (event, site) =>
    adt(event, site, event.wasDischarge ? 'A13' : 'A08', patientOf(event, { 30: 'N' }), visitOf(event)),
  merge,
  wrongMerge: merge,
  /** Only a mapped ward lets a number that nobody has make a resident. */
  result: (event, site) =>
    send(
      event,
      site,
      'ORU^R01',
      patientOf(event),
      event.makesCopy ? visitOf({ visit: event.key, ward: 'EAST' }, { 2: 'O' }) : [],
      obr(event.key, { 7: timeOf(event) }),
      obx('NM', event.value, { 3: `${RESULT_CODE}^Haemoglobin^LN`, 6: 'g/L^^UCUM' }),
    ),
};

/** An A01 to another ward is a transfer under a new visit. */
export const hl7Admission = { transfer: admit };
export const hl7Discharge = { death: (event, site) => discharge(event, site, 'died') };
