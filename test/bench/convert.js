// Converts a laboratory's everyday ORU^R01 on one thread, from bytes to validated JSON text, and fails below the target.
import { cpus } from 'node:os';
import { Mapper } from '../../dist/libs/mapper/src/mapper.js';
import { typicalOru } from '../support/hl7.js';

const TARGET = 500;
const [WARM_UP, MEASURED] = [1000, 5000];

const settings = { localZone: 'Europe/Helsinki', nniSystem: 'urn:rai-api:nni', seconds: 20 };
const mapper = new Mapper();
const messages = Array.from({ length: WARM_UP + MEASURED }, (_, n) => Buffer.from(typicalOru(`M${n}`, `F${n}`)));
const run = (data) => mapper.convert({ data, settings });

messages.slice(0, WARM_UP).forEach(run);
const [began, used] = [performance.now(), process.cpuUsage()];
messages.slice(WARM_UP).forEach(run);
const { user, system } = process.cpuUsage(used);
// The collector's threads count too, so that a second core does not flatter it.
const perSecond = Math.round(MEASURED / Math.max((performance.now() - began) / 1e3, (user + system) / 1e6));

const { entry } = JSON.parse(run(messages[0]).outputs[0]);
console.log(`${messages[0].length} bytes to ${entry.length} resources, Node ${process.version}, ${cpus()[0].model}`);
console.log(`${perSecond} conversions/s on one core`);
process.exitCode = perSecond >= TARGET ? 0 : 1;
