export { CHARSET, ZONE } from './conversion/convert-request.js';
export { ConvertModule } from './convert.module.js';
export { ConverterService, ConversionFailed } from './converter/converter.service.js';
export { entriesOf, patientSearchOf, survivorOf } from './storing/entries.js';
export { BundleWriter } from './storing/bundle.writer.js';
export { producing, EXAMPLE_MESSAGE, HL7_TYPE, newControlId } from './conversion/media.js';
export { ConverterPool } from './converter/converter-pool.js';
export { readable } from './conversion/readable.js';
export { TemplateService } from './template/template.service.js';
