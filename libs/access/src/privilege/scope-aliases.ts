/** Kodjin's Data Mapper has these names for the scopes of templates, and its clients ask for them. */
const TEMPLATES = /^(?:system|user|patient)\/kodjin\/DataMapperTemplate\.(read|write)$/;

/** Maps an alias to the scope name that routes declare. */
export const canonicalScope = (name: string): string => name.replace(TEMPLATES, 'template:$1');
