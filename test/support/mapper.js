import { Mapper } from '../../libs/mapper/src/mapper.js';

export const SETTINGS = { localZone: 'UTC', nniSystem: 'urn:rai-api:nni', seconds: 20 };

/** Converts in this process. `templates` maps names to texts, or to `{type, text}`. */
export function converted(data, { templates = {}, settings, ...request } = {}) {
  const own = Object.entries(templates).map(([name, one]) => ({
    name,
    type: 'json',
    ...(typeof one === 'string' ? { text: one } : one),
  }));
  const bytes = Buffer.isBuffer(data) ? data : Buffer.from(typeof data === 'string' ? data : JSON.stringify(data));
  const result = new Mapper(own).convert({ data: bytes, settings: { ...SETTINGS, ...settings }, ...request });
  const [text] = result.outputs;
  const json = result.type === 'json' && text ? JSON.parse(text) : undefined;
  const all = (type) => json.entry.map(({ resource }) => resource).filter(({ resourceType }) => resourceType === type);
  return { ...result, text, json, all, one: (type) => all(type)[0] };
}

export const rendered = (text, data = {}, { type = 'common', templates, ...options } = {}) =>
  converted(data, { template: 'root', templates: { root: { type, text }, ...templates }, ...options });
