import type { Page, PageRequest } from '../page.js';
import type { CopyEraser } from './resident-copies.js';

/** What a merge needs to know of a row. */
export interface HeldRow {
  id: string;
  /** The case that the row belongs to, if any. */
  case_id?: string;
  /** The ids of the rows that this row depends on. It moves with them, and is erased before them. */
  parents?: string[];
  /** The FHIR resources that move with the row. Twins whose ids start with the row's id need not be listed. */
  resources?: string[];
  isDeleted?: boolean;
}

export interface RowMove {
  id: string;
  /** The row's new case, if that changes. */
  case_id?: string;
}

/** A module's rows, deleted ones too. Each method runs in the transaction of the merge or erasure, under its locks. */
export interface HeldRows {
  of(residentId: string): Promise<HeldRow[]>;
  /** `from` and `to` are the same resident when rows only change their case. */
  move(rows: RowMove[], from: string, to: string): Promise<void>;
  erase(residentId: string): Promise<void>;
}

/** A module with rows of its own about residents. */
export interface ResidentHolder {
  /** The name of its list in an export and in the report of a merge, such as `care_plans`. */
  name: string;
  /** A `ResidentTable` serves for an ordinary table. */
  rows: HeldRows;
  /** The module's list in a resident's export, which a caller gets only with the scope. */
  exported?: { scope: string; page: (residentId: string, request: PageRequest) => Promise<Page<object>> };
  /** The rows are the server's own notes, so a merge's report does not list them. */
  isBookkeeping?: true;
  /**
   * Called once every module's rows have moved, for each resident who gained or lost any.
   * @param foldedCases The case that each folded case has become part of.
   */
  afterMove?(residentId: string, foldedCases: ReadonlyMap<string, string>): Promise<void>;
}

/** The one registration through which a module follows a merge, an unmerge, an export and an erasure. */
export class ResidentHolders {
  readonly copyErasers: CopyEraser[] = [];
  private readonly holders: ResidentHolder[] = [];

  register(holder: ResidentHolder): void {
    if (this.holders.some(({ name }) => name === holder.name))
      throw new Error(`Two modules have registered the name ${holder.name}.`);
    this.holders.push(holder);
  }

  /** The eraser runs in the erasure's transaction, before any module's rows go. */
  registerCopies(eraser: CopyEraser): void {
    this.copyErasers.push(eraser);
  }

  /** Registers an eraser that never leaves anything behind. */
  onErasure(erase: (...given: Parameters<CopyEraser>) => Promise<void>): void {
    this.registerCopies((person, erased) => erase(person, erased).then(() => []));
  }

  get all(): readonly ResidentHolder[] {
    return this.holders;
  }
}
