import { Injectable } from '@nestjs/common';
import { addDays, Clock, type FieldError, Invalid, Settings } from '#platform';
import { FINNISH_SYSTEM, readFinnishCode } from './finnish-identity-code.js';
import type { Resident } from './resident.entity.js';

type Identity = Pick<Resident, 'nni' | 'birth_date' | 'deceased_date' | 'gender' | 'identifiers'>;

/** The checks on who a resident is that depend on the deployment's country and time zone. */
@Injectable()
export class IdentityRules {
  private readonly isFinnish: boolean;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.isFinnish = settings.nniSystem === FINNISH_SYSTEM;
  }

  /** A Finnish code is put in capitals, or one person could be entered twice. Its century marker is kept. */
  canonicalNni<Given extends string | null | undefined>(nni: Given): Given | string {
    return this.isFinnish && nni ? nni.toUpperCase() : nni;
  }

  /** Checks only what is new, so a row from before the checks were turned on can still be updated. */
  check({ nni, birth_date, deceased_date, identifiers }: Identity, before?: Identity): void {
    const errors: FieldError[] = [];
    const error = this.isFinnish && nni && nni !== before?.nni && readFinnishCode(nni).error;
    if (error) errors.push({ field: 'nni', message: error });
    if (birth_date && birth_date !== before?.birth_date && birth_date > this.clock.today()) {
      errors.push({ field: 'birth_date', message: 'must not be in the future' });
    }
    if (deceased_date && (deceased_date !== before?.deceased_date || birth_date !== before.birth_date)) {
      // A sender in another time zone may be a day ahead.
      if (deceased_date > addDays(this.clock.today(), 1))
        errors.push({ field: 'deceased_date', message: 'must not be in the future' });
      if (birth_date && deceased_date < birth_date.slice(0, deceased_date.length))
        errors.push({ field: 'deceased_date', message: 'must not be before the birth date' });
    }
    if (identifiers !== before?.identifiers && identifiers.some(({ system }) => system === this.settings.nniSystem)) {
      errors.push({ field: 'identifiers', message: `must not use ${this.settings.nniSystem}: send that one as nni` });
    }
    if (errors.length > 0) throw new Invalid(errors);
  }

  /** Either side may be the wrong one, and a code may rightly differ, so a disagreement is never refused. */
  warnings({ nni, birth_date, gender }: Identity): FieldError[] {
    const code = this.isFinnish && nni ? readFinnishCode(nni) : undefined;
    if (!code || code.error !== undefined) return [];
    const warnings: FieldError[] = [];
    if (birth_date && !code.birthDate.startsWith(birth_date)) {
      warnings.push({ field: 'birth_date', message: `disagrees with nni, which gives ${code.birthDate}` });
    }
    if ((gender === 1 || gender === 2) && gender !== code.gender) {
      warnings.push({ field: 'gender', message: `disagrees with nni, which gives ${code.gender}` });
    }
    return warnings;
  }
}
