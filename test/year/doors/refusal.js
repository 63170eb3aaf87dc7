/** The server said no. `kept` lists the queues in which what was sent should now wait. */
export class Refusal extends Error {
  constructor(reason, kept) {
    super(reason);
    this.kept = kept;
  }
}

/** Sends a request, and again if the event is repeated. The repeat may be refused, but the record must not show it. */
export async function request(event, send) {
  const answer = await send({ 'x-request-id': event.key });
  const repeat = event.isRepeated ? await send({ 'x-request-id': `${event.key}-again` }) : answer;
  for (const { status, body } of [answer, repeat])
    if (status >= 500) throw new Error(`The server answered ${status}: ${JSON.stringify(body)}`);
  if (answer.status < 300) return answer;
  const kept = event.refusal === 'identity' ? [{ queue: 'conflicts' }] : [];
  throw new Refusal(`${answer.status} ${JSON.stringify(answer.body)}`, kept);
}
