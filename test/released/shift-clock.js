// Loaded into a server or a command with --import. It moves the clock by TEST_CLOCK_SHIFT milliseconds and lets it run.
const shift = Number(process.env.TEST_CLOCK_SHIFT);
const realNow = Date.now;

Date.now = () => realNow() + shift;
globalThis.Date = new Proxy(Date, {
  construct: (target, parts, subclass) => Reflect.construct(target, parts.length > 0 ? parts : [Date.now()], subclass),
});
