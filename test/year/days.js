const DAY_MS = 86_400_000;

/** Days are `YYYY-MM-DD`, so they can be compared as text. */
export const addDays = (day, count) => new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);
export const daysBetween = (first, last) => (Date.parse(last) - Date.parse(first)) / DAY_MS;
export const today = () => new Date().toISOString().slice(0, 10);
export const compact = (day) => day.replaceAll('-', '');
