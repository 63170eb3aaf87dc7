const GUID_FIRST_GROUP = 8;

/** The first 48 bits of a UUIDv7, or of a prefix of one, are epoch milliseconds. */
export function timeOfId(id: string): number {
  return Number.parseInt(id.replace('-', '').slice(0, 12).padEnd(12, '0'), 16);
}

/** Returns a prefix that sorts before every id of this millisecond and after every earlier one. */
export function idPrefixAt(epochMilliseconds: number): string {
  const hex = Math.max(0, epochMilliseconds).toString(16).padStart(12, '0');
  return `${hex.slice(0, GUID_FIRST_GROUP)}-${hex.slice(GUID_FIRST_GROUP)}`;
}
