import { noBuiltInFor } from '../../engine/conversion.js';
import { withZeros } from '../../engine/filters/converter.js';
import type { Format, Source } from '../../engine/format.js';
import { splitMessages } from './batch.js';
import { HL7_FILTERS } from './filters.js';
import { Message } from './message.js';
import { SEGMENT_FILTERS } from './segment-filters.js';
import { adoptSender } from './sender.js';

const BUILT_IN_BY_TYPE: [RegExp, string][] = [
  [/^ADT_/, 'builtin/ADT'],
  [/^(ORU_R(01|3[012])|OUL_R2[1-4])$/, 'builtin/ORU'],
  [/^(ORM_O01|OML_O21|OMG_O19|OMP_O09|RDE_O(01|11|25)|RAS_O(01|17))$/, 'builtin/Order'],
  [/^VXU_V04$/, 'builtin/VXU'],
  [/^MDM_T(0[1-9]|1[01])$/, 'builtin/MDM'],
  [/^PPR_PC[123]$/, 'builtin/PPR'],
];

export const HL7V2: Format = {
  name: 'hl7v2',
  beginning: /^(MSH|FHS|BHS)/,
  filters: { ...SEGMENT_FILTERS, ...HL7_FILTERS },
  converterFilters: { get_parent_segment: withZeros(SEGMENT_FILTERS.get_parent_segment) },
  read: (bytes, { charset }) => splitMessages(bytes, charset).map((one) => () => sourceOf(Message.read(one, charset))),
};

/** @param type A message type, such as `ADT_A01`. */
export const hasBuiltIn = (type: string): boolean => BUILT_IN_BY_TYPE.some(([pattern]) => pattern.test(type));

function sourceOf(message: Message): Source {
  return {
    scope: { hl7v2Data: message, msg: message },
    builtIn: () =>
      BUILT_IN_BY_TYPE.find(([type]) => type.test(message.type))?.[1] ??
      noBuiltInFor(
        `${message.type.slice(0, 20).replace('_', '^') || 'a message without MSH-9'}: they take ADT, results, orders, drug administrations, VXU, MDM and PPR`,
      ),
    isUsualName: hasBuiltIn,
    prepare: () => adoptSender(message),
    finish() {
      if (message.encoding.decodeError) throw message.encoding.decodeError;
      return message.remarks();
    },
    testMark: message.testMode && `MSH-11 is ${message.testMode.slice(0, 10)}, not P`,
  };
}
