import { type JsonObject, objectsIn } from '#fhir';
import type { FieldError } from '#platform';
import { clip } from '#text';
import { answerText, contradictsItself } from '../../instrument/fhir-values.js';
import type { Instrument } from '../../instrument/instrument.js';
import { codeFor, describeCodes } from '../../instrument/item-values.js';

/** The answers in a QuestionnaireResponse, however its items are nested. */
export class ResponseAnswers {
  readonly codes = new Map<string, string>();
  /** The FHIRPath of each item's answer. */
  readonly paths = new Map<string, string>();
  readonly errors: FieldError[] = [];

  constructor(
    response: JsonObject,
    private readonly instrument: Instrument,
  ) {
    this.readItems(response, 'QuestionnaireResponse');
  }

  private readItems(parent: JsonObject, at: string): void {
    if (parent.modifierExtension) this.errors.push({ field: at, message: 'A modifierExtension is not understood.' });
    objectsIn(parent.item).forEach((item, index) => {
      const path = `${at}.item[${index}]`;
      const answers = objectsIn(item.answer);
      const error = answers.length > 0 && this.take(String(item.linkId), answers, path);
      if (error) this.errors.push({ field: path, message: `${clip(String(item.linkId), 100)} ${error}.` });
      answers.forEach((answer, place) => this.readItems(answer, `${path}.answer[${place}]`));
      this.readItems(item, path);
    });
  }

  /** Stores the answer's code, or returns an error message. */
  private take(id: string, answers: JsonObject[], path: string): string | undefined {
    const item = this.instrument.items.get(id);
    if (!item) return `is not a question of ${this.instrument.canonical}`;
    if (this.paths.has(id) || (answers.length > 1 && !item.repeats)) return 'is answered more than once';
    this.paths.set(id, path);
    const texts = answers.map((answer) => answerText(item, answer));
    const code = texts.includes(undefined) ? undefined : codeFor(item, texts.join(' '));
    if (code === undefined && answers.some(({ valueCoding }) => contradictsItself(item, valueCoding)))
      return 'has the code of one answer and the display of another';
    if (code === undefined) return `must be one of ${describeCodes(item)}${item.unit ? `, in ${item.unit}` : ''}`;
    this.codes.set(id, code);
    return undefined;
  }
}
