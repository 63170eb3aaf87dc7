import { type Demographics, objectsIn, type Resource } from '#fhir';
import { clip } from '#text';

/** Names are limited because each sent name is compared with each stored one. */
const MAX_NAMES = 20;
const MAX_NAME_LENGTH = 400;

export function demographicsOf({ name, birthDate, gender }: Resource): Demographics {
  return {
    names: objectsIn(name)
      .slice(0, MAX_NAMES)
      .map(({ given, family, text }) => ({ given: textIn(given), family: textIn(family), text: textIn(text) })),
    birthDate: textIn(birthDate),
    gender: textIn(gender),
  };
}

function textIn(value: unknown): string | undefined {
  const parts = [value].flat().filter((part) => typeof part === 'string');
  return clip(parts.join(' '), MAX_NAME_LENGTH) || undefined;
}
