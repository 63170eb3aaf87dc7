import { ANY_SMART_NEED, type Confinement, type Reach } from '#platform';
import { memoized } from '../privilege/memoized.js';
import type { HeldPrivileges } from '../privilege/privilege.service.js';
import { canonicalScope } from '../privilege/scope-aliases.js';
import { allowing, privilegeFor, smartScopesIn } from '../privilege/smart-scopes.js';

export interface Entitlement {
  granted: readonly string[];
  /** The client's scopes as they are now, which may be fewer than when the token was issued. */
  enrolled: readonly string[];
  /** Undefined for a token with no user. */
  roles: HeldPrivileges[] | undefined;
  /** The resident of a SMART launch. Without one, `patient/` scopes allow nothing. */
  residentId?: string;
  /** The user's own Practitioner, with `fhirUser`. */
  fhirUser?: string;
}

export interface Rights {
  reach: (need: string) => Reach;
  confinements: (need: string) => Confinement[] | undefined;
}

/** Where a token may use a scope or a SMART need, and on which part of the type. */
export function rightsOf({ granted, enrolled, roles, residentId, fhirUser }: Entitlement): Rights {
  const grantedSmart = smartScopesIn(granted);
  const enrolledSmart = smartScopesIn(enrolled);
  const placesWith = (isHeld: (holding: HeldPrivileges) => boolean): Reach => {
    const places = roles?.filter(isHeld).map(({ organization_id }) => organization_id);
    return places?.every((place) => place !== null) ? [...new Set(places)] : 'everywhere';
  };

  const partsFor = memoized((need): Confinement[] => {
    const [type = '', permission = ''] = need.split('.');
    const parts = allowing(grantedSmart, type, permission).flatMap((given) => {
      const isConfined = given.context === 'patient';
      // The log is about staff as much as about the resident, and has no compartment here.
      if (isConfined && (!residentId || type === 'AuditEvent')) return [];
      return allowing(enrolledSmart, type, permission)
        .filter(({ context }) => (context === 'patient') === isConfined)
        .filter(({ category }) => !category || !given.category || category === given.category)
        .map(({ category }) => ({
          residentId: isConfined ? residentId : undefined,
          category: given.category ?? category,
        }));
    });
    const distinct = [...new Map(parts.map((part) => [JSON.stringify(part), part])).values()];
    return fhirUser && need === 'Practitioner.r' ? [...distinct, { reference: fhirUser }] : distinct;
  });

  const reach = memoized((need): Reach => {
    if (need === ANY_SMART_NEED)
      return (fhirUser ?? (grantedSmart.length > 0 && enrolledSmart.length > 0)) ? placesWith(() => true) : [];
    const [type = '', permission] = need.split('.');
    const isInScope = permission
      ? partsFor(need).length > 0
      : [granted, enrolled].every((names) => names.map(canonicalScope).includes(need));
    const privilege = permission ? privilegeFor(type, permission) : need;
    return isInScope ? placesWith(({ privileges }) => privileges.includes(privilege)) : [];
  });

  const confinements = (need: string): Confinement[] | undefined => {
    const parts = need.includes('.') && need !== ANY_SMART_NEED ? partsFor(need) : undefined;
    return parts?.every(({ residentId, category, reference }) => residentId ?? category ?? reference)
      ? parts
      : undefined;
  };
  return { reach, confinements };
}
