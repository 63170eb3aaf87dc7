import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

const TONES = {
  good: ['success', 'approved', 'completed', 'delivered', 'accepted', 'active', 'intact', 'met', 'improved', 'better'],
  warning: [
    'failure',
    'acknowledged',
    'partly_verified',
    'review_required',
    'pending',
    'running',
    'not_met',
    'preliminary',
    'partial',
    'readmission',
    'H',
    'L',
    'A',
    'HU',
    'LU',
    '>',
    '<',
  ],
  bad: [
    'denied',
    'error',
    'failed',
    'emergency',
    'mass_read',
    'broken',
    'tampered',
    'urgent',
    'worsened',
    'worse',
    'HH',
    'LL',
    'AA',
    'critical',
    'deceased',
  ],
};

export const timeOf = (instant: string | null): string => (instant ? TIME.format(new Date(instant)) : '');

export const wordsOf = (code: string): string => code.replaceAll(/[_-]/g, ' ');

export const nameOf = ({ firstname, lastname }: { firstname?: string | null; lastname?: string | null }): string =>
  [firstname, lastname].filter(Boolean).join(' ');

/** The action `token` is on the resource `token`, and the two together would say nothing. */
export const actionOf = ({ action, resource_type }: { action: string; resource_type: string | null }): string =>
  action === 'token' ? 'token request' : `${action} ${resource_type ?? ''}`;

/** A status, coloured by whether it needs attention. */
export function Tag({ code, children }: { code: string | null | undefined; children?: ReactNode }): ReactNode {
  const [tone = 'plain'] = Object.entries(TONES).find(([, codes]) => codes.includes(code ?? '')) ?? [];
  return (
    code && (
      <Badge className={`tag ${tone}`} radius="sm" component="span">
        {children ?? wordsOf(code)}
      </Badge>
    )
  );
}
