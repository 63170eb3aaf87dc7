export { ConversionError, type ConversionSettings, type Translation } from './conversion.js';
export { type ConversionRequest, convert, type Converted } from './convert.js';
export { acknowledge, type Acknowledgement, answersTo, isAcknowledgement } from './hl7v2/acknowledge.js';
export { splitMessages } from './hl7v2/batch.js';
export { Field } from './hl7v2/field.js';
export { Message } from './hl7v2/message.js';
export { oruOf } from './hl7v2/oru.js';
export { personIn, type SentPerson } from './hl7v2/people.js';
export { Segment } from './hl7v2/segment.js';
export { charsetNamed, decode, encode } from './input/decode.js';
export { type Format, hasBuiltIn } from './input/sources.js';
export { MAX_HEAP_MEGABYTES, MAX_INPUT_BYTES } from './limits.js';
export { parseTemplate } from './liquid/engine.js';
export { Library } from './liquid/library.js';
export {
  BUILT_IN,
  builtInTemplates,
  faultInName,
  MAX_TEMPLATE_BYTES,
  TEMPLATE_TYPES,
  templateAt,
  templatesIn,
  type TemplateText,
  type TemplateType,
} from './templates.js';
export { isBundle, withWarnings } from './transaction/bundle.js';
