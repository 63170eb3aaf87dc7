export { charsetNamed } from './engine/charset.js';
export { ConversionError, type ConversionSettings, type Translation } from './engine/conversion.js';
export type { ConversionRequest, Converted } from './engine/convert.js';
export type { FormatName } from './engine/format.js';
export { MAX_HEAP_MEGABYTES, MAX_INPUT_BYTES } from './engine/limits.js';
export {
  BUILT_IN,
  builtInTemplates,
  errorInName,
  MAX_TEMPLATE_BYTES,
  TEMPLATE_TYPES,
  templateAt,
  templatesIn,
  type TemplateText,
  type TemplateType,
} from './engine/templates.js';
export { isBundle, withWarnings } from './engine/transaction/bundle.js';
export { acknowledge, type Acknowledgement, acksFor, isAcknowledgement } from './formats/hl7v2/acknowledge.js';
export { splitMessages } from './formats/hl7v2/batch.js';
export { Field } from './formats/hl7v2/field.js';
export { hasBuiltIn } from './formats/hl7v2/format.js';
export { Message } from './formats/hl7v2/message.js';
export { oruOf } from './formats/hl7v2/oru.js';
export { personIn, type SentPerson } from './formats/hl7v2/people.js';
export { Segment } from './formats/hl7v2/segment.js';
export { Mapper } from './mapper.js';
