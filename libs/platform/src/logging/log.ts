import { Injectable } from '@nestjs/common';
import { type Logger, pino, stdTimeFunctions } from 'pino';
import { Settings } from '../config/settings.js';

type Facts = Record<string, string | number | boolean | null | undefined>;

/** The JSON application log. It takes flat facts only, so a record or a request cannot be logged by accident. */
@Injectable()
export class Log {
  private readonly logger: Logger;

  constructor(settings: Settings) {
    this.logger = pino({
      level: settings.logLevel,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    });
  }

  info(message: string, facts: Facts = {}): void {
    this.logger.info(facts, message);
  }

  warn(message: string, facts: Facts = {}): void {
    this.logger.warn(facts, message);
  }

  error(message: string, error: unknown, facts: Facts = {}): void {
    this.logger.error({ ...facts, error: describeError(error) }, message);
  }
}

/** Drivers and parsers quote the offending value in their messages, so only the type, code and stack are kept. */
export function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { type: typeof error };
  const { code, number } = error as { code?: unknown; number?: unknown };
  const frames = (error.stack ?? '').replace(error.message, '').split('\n');
  return {
    type: error.name,
    code: number ?? code,
    stack: frames.filter((line) => line.startsWith('    at ')).map((line) => line.trim()),
    cause: error.cause === undefined ? undefined : describeError(error.cause),
  };
}
