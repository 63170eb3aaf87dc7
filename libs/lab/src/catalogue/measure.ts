/** Units of one kind convert into each other by their sizes alone. */
export interface Measure {
  kind: string;
  size: number;
}

const PREFIXES: Record<string, number> = { k: 1e3, d: 0.1, m: 1e-3, u: 1e-6, n: 1e-9, p: 1e-12, f: 1e-15 };

const NAMED: Record<string, Measure> = {
  '%': { kind: 'fraction', size: 0.01 },
  '/100{WBCs}': { kind: 'fraction', size: 0.01 },
  'L/L': { kind: 'fraction', size: 1 },
  '1': { kind: 'number', size: 1 },
  '{ratio}': { kind: 'number', size: 1 },
  '{calc}': { kind: 'number', size: 1 },
  '{INR}': { kind: 'number', size: 1 },
  '{index}': { kind: 'number', size: 1 },
  '[pH]': { kind: 'number', size: 1 },
  '': { kind: '', size: 1 },
  min: { kind: 's', size: 60 },
  'mm[Hg]': { kind: 'Pa', size: 133.322 },
  kPa: { kind: 'Pa', size: 1000 },
  ukat: { kind: 'U', size: 60 },
  "[arb'U]": { kind: 'U', size: 1 },
};

function simple(code: string): Measure {
  const named = NAMED[code];
  if (named) return named;
  if (code.startsWith('10*')) return { kind: '', size: 10 ** Number(code.slice(3)) };
  // Laboratories print U and IU for each other.
  const [, prefix = '', base] = /^([kdmunpf]?)(g|mol|eq|osm|L|U)$/.exec(code.replace('[IU]', 'U')) ?? [];
  return base ? { kind: base, size: PREFIXES[prefix] ?? 1 } : { kind: code, size: 1 };
}

/** Supports the codes that `ucumOf` returns. With `charge`, equivalents count as moles. */
export function measureOf(ucum: string, charge?: number): Measure {
  const named = NAMED[ucum];
  if (named) return named;
  const [top = simple(''), ...below] = ucum
    .replace(/\{(FEU|DDU)\}/, '')
    .split('/')
    .map(simple);
  const amount = top.kind === 'eq' && charge ? { kind: 'mol', size: top.size / charge } : top;
  return below.reduce((sum, per) => ({ kind: `${sum.kind}/${per.kind}`, size: sum.size / per.size }), amount);
}
