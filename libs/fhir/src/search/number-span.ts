const NUMBER = /^([+-]?\d{1,100})(?:\.(\d{1,100}))?(?:[eE]([+-]?\d{1,3}))?$/;

/** A searched number, and the range from `low` up to but not including `high` that its digits imply. */
export function numberSpan(text: string): { exact: number; low: number; high: number } | undefined {
  const [, whole, fraction = '', exponent] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  // R4 gives 1e2 the range of 1.0e2: 95 to 105.
  const digits = exponent !== undefined && fraction === '' ? '0' : fraction;
  // The edges are computed in decimal digits, so that they equal a stored value with the same text.
  const edge = (step: bigint): number =>
    Number(`${BigInt(whole + digits) * 10n + step}e${Number(exponent ?? 0) - digits.length - 1}`);
  return { exact: Number(text), low: edge(-5n), high: edge(5n) };
}
