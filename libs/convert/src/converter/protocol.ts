import type { Reply as Replied } from '#jobs';
import type { ConversionError, ConversionRequest, TemplateText } from '#mapper';

export type Work = { convert: ConversionRequest } | { check: TemplateText[] };

/** `templates` replace those that the process holds. */
export type Task = Work & { templates?: readonly TemplateText[] };

export type Reply = Replied<ConversionError['kind']>;
