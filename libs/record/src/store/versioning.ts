import { Injectable } from '@nestjs/common';
import { type LinkSite, linkSitesOf, localReference, type Resource, stringifyFhirJson } from '#fhir';
import { canonicalId, PublicUrl } from '#http';
import { changeTime, isoInstant, Settings } from '#platform';
import { Catalogue } from './catalogue/catalogue.js';
import { IndexRows } from './index-rows.js';
import { mentionsIn } from './mentions.js';
import type { Address } from './own-urls.js';
import type { StoredResource, WriteMethod } from './record.entity.js';
import type { NewVersion } from './record.repository.js';
import { idOf, nextResourceKey, residentsOf, resourceOf, typeOf } from './versions.js';

/** The local resources that one refers to, each with a place where it does. */
export type References = Map<string, LinkSite>;

export interface Draft {
  reference: string;
  method: WriteMethod;
  previous: StoredResource | undefined;
  /** Absent for a deletion. */
  resource?: Resource;
  references?: References;
  /** The default is the Patients that the resource refers to. */
  residents?: string[];
  isReadOnly?: boolean;
}

/** Turns a resource into its next stored version and index rows. */
@Injectable()
export class Versioning {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly url: PublicUrl,
    private readonly settings: Settings,
  ) {}

  get base(): string {
    return `${this.url.base}/fhir`;
  }

  get address(): Address {
    return { base: this.base, port: this.settings.port };
  }

  referencesOf(sites: LinkSite[]): References {
    const references: References = new Map();
    for (const site of sites) {
      const local = site.kind === 'reference' && localReference(site.text, this.base);
      if (local) references.set(local, site);
    }
    return references;
  }

  referencesIn(resource: Resource): References {
    return this.referencesOf(linkSitesOf(resource));
  }

  /** A Patient is about itself. Anything else is about every Patient that it refers to, wherever it does. */
  residentsIn(reference: string, references: References): string[] {
    const patients =
      typeOf(reference) === 'Patient' ? [reference] : [...references.keys()].filter((to) => typeOf(to) === 'Patient');
    return [...new Set(patients.map((patient) => canonicalId(idOf(patient))))];
  }

  next({ reference, method, previous, resource, references, residents, isReadOnly = false }: Draft): NewVersion {
    const row = {
      resource_key: previous?.resource_key ?? nextResourceKey(),
      version: (previous?.version ?? 0) + 1,
      // Times rise with versions even if clocks disagree, or history would come out of order.
      updated_at: Math.max(changeTime(), (previous?.updated_at ?? 0) + 1),
      reference,
      type: typeOf(reference),
      method,
      is_read_only: isReadOnly,
      residents: previous?.residents ?? '',
      content: '',
    };
    if (!resource) return { row, previous, index: undefined };

    const { resourceType, id: _id, meta, ...rest } = resource;
    const stamp = { versionId: String(row.version), lastUpdated: isoInstant(row.updated_at) };
    const stamped = { resourceType, id: idOf(reference), meta: meta ? { ...meta, ...stamp } : stamp, ...rest };
    const links = references ?? this.referencesIn(stamped);
    row.residents = (residents ?? this.residentsIn(reference, links)).join(' ');
    row.content = stringifyFhirJson(stamped);
    return { row, previous, index: this.indexOf(row, stamped, links) };
  }

  /** The next version of a resource that the server itself changes or assigns to other residents. */
  revise(previous: StoredResource, resource: Resource, residents: string[]): NewVersion {
    const { reference, is_read_only: isReadOnly } = previous;
    return this.next({ reference, method: 'PUT', previous, resource, residents, isReadOnly });
  }

  indexOf(row: StoredResource, resource = resourceOf(row), references = this.referencesIn(resource)): IndexRows {
    const rows = new IndexRows(row.resource_key, { base: this.base, zone: this.settings.timeZone });
    return rows
      .add(resource, this.catalogue.parameters.of(row.type), references.keys(), residentsOf(row))
      .addFiles(row.content)
      .addMentions(mentionsIn(resource, this.address));
  }
}
