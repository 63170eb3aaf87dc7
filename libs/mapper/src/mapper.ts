import { type ConversionRequest, convert, type Converted } from './engine/convert.js';
import { Engine } from './engine/engine.js';
import { Library } from './engine/library.js';
import type { TemplateText } from './engine/templates.js';
import { CCDA } from './formats/ccda/format.js';
import { HL7V2 } from './formats/hl7v2/format.js';
import { STU3 } from './formats/stu3/format.js';

/** Converts every format, with the built-in templates and the given ones. */
export class Mapper {
  private readonly engine = new Engine();
  private readonly library: Library;

  constructor(templates: readonly TemplateText[] = []) {
    for (const format of [HL7V2, CCDA, STU3]) this.engine.register(format);
    this.library = new Library(this.engine, templates);
  }

  convert(request: ConversionRequest): Converted {
    return convert(request, this.engine, this.library);
  }

  /** Throws a ConversionError if the template does not parse. */
  check({ name, text }: TemplateText): void {
    this.engine.parse(name, text);
  }
}
