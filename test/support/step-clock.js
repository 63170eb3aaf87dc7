// Loaded into a server after shift-clock.js. Each SIGUSR2 steps its clock back by a minute, and says so.
const shiftedNow = Date.now;
let steps = 0;

Date.now = () => shiftedNow() - steps * 60_000;
process.on('SIGUSR2', () => console.error(`Stepped back ${++steps}.`));
