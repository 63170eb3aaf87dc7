/** A clock that starts at `instant`. A process that is given its `env` reads that time, whatever the real date is. */
export function clockAt(instant, { NODE_OPTIONS = '' } = {}) {
  const shift = instant - Date.now();
  return {
    now: () => Date.now() + shift,
    env: {
      NODE_OPTIONS: `${NODE_OPTIONS} --import=${new URL('shift-clock.js', import.meta.url)}`,
      TEST_CLOCK_SHIFT: String(shift),
    },
  };
}
