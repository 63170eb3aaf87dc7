/** In most fonts l, I and 1 differ little or not at all, and O and 0 likewise. Each misreading here is no word. */
const LOOK_ALIKES: [RegExp, string][] = [
  [/(?<=^\W?(?:Hb)?A)[lIi](?=[cC]\W?$)/, '1'],
  [/(?<=^\W?B)[lI](?=2\b)/, '1'],
  [/(?<=^[A-Za-z]{0,2}-C)[1I]$/, 'l'],
  [/(?<=25[-(])0(?=H\b)/, 'O'],
  [/(?<=^D\.?)(?:0O?|O0)(?=\.?B\W*$)/, 'O'],
  [/(?<=^N)[?”“"*°](?=[.:]*$)/, 'º'],
  [/^\|$/, 'I'],
];

/** Corrects look-alike characters in a word of a name or label. */
export function respelled(text: string): string {
  return LOOK_ALIKES.reduce((mended, [pattern, meant]) => mended.replace(pattern, meant), text);
}
