import { isJsonObject, type JsonObject, objectsIn } from '#fhir';

const isText = (value: unknown): value is string => typeof value === 'string';

/** Returns the codings of a CodeableConcept, or a Coding itself. */
export function codingsIn(concept: unknown): JsonObject[] {
  if (!isJsonObject(concept)) return [];
  return concept.coding ? objectsIn(concept.coding) : [concept];
}

export function textsIn(concept: JsonObject): string[] {
  return [...codingsIn(concept).flatMap(({ code, display }) => [code, display]), concept.text].filter(isText);
}

/** Returns a concept's text, or else a display, or else a code. */
export function wordsIn(concept: unknown): string | undefined {
  const codings = codingsIn(concept);
  const text = isJsonObject(concept) ? concept.text : undefined;
  return [text, ...codings.map(({ display }) => display), ...codings.map(({ code }) => code)].find(isText);
}
