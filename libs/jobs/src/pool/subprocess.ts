import { type ChildProcess, fork } from 'node:child_process';

const START_SECONDS = 60;

/** A process replies `ready` first, then once for each task. A message without a kind is an internal error. */
export type Reply<Kind> = { result: unknown } | { kind: Kind | undefined; message: string };

export interface Program<Kind> {
  url: URL;
  execArgv: string[];
  /** Makes the error for a task that was refused. */
  refusal(kind: Kind, message: string): Error;
  /** Makes the error for a task that timed out or crashed its process. */
  overrun(of: 'time' | 'memory', seconds: number): Error;
}

/** A thread would be lighter, but one huge allocation in it ends the whole server, whatever its limits are. */
export class Subprocess<Kind> {
  /** The revision of the data that the process keeps between tasks. */
  revision: unknown;
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly ready: Promise<unknown>;

  constructor(private readonly program: Program<Kind>) {
    this.child = fork(program.url, {
      execArgv: program.execArgv,
      env: { TZ: 'UTC' },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    for (const event of ['exit', 'error']) this.child.on(event, () => (this.isAlive = false));
    this.ready = this.reply(START_SECONDS).catch((cause: unknown) => {
      throw new Error('A process did not start.', { cause });
    });
    // The first task reports the failure. Until then, an unhandled rejection would end the server.
    this.ready.catch(() => undefined);
  }

  async run(task: object, seconds: number): Promise<unknown> {
    await this.ready;
    this.child.send(task);
    return this.reply(seconds);
  }

  end(): void {
    this.isAlive = false;
    this.child.kill('SIGKILL');
  }

  private reply(seconds: number): Promise<unknown> {
    const { child, program } = this;
    return new Promise((resolve, reject) => {
      const stopListening = (): void => {
        clearTimeout(timer);
        child.off('message', onReply).off('exit', onExit).off('error', fail);
      };
      const fail = (error: Error): void => {
        stopListening();
        reject(error);
      };
      const onReply = (reply: Reply<Kind>): void => {
        stopListening();
        if ('result' in reply) resolve(reply.result);
        else reject(reply.kind ? program.refusal(reply.kind, reply.message) : new Error(reply.message));
      };
      const onExit = (): void => fail(program.overrun('memory', seconds));
      // A task notices its own deadline, unless one step of it is stuck, as a regular expression can be.
      const timer = setTimeout(
        () => {
          this.end();
          fail(program.overrun('time', seconds));
        },
        seconds * 1000 + 1000,
      );
      child.on('message', onReply).on('exit', onExit).on('error', fail);
    });
  }
}
