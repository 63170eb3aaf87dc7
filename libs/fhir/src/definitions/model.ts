/** An element as it is spelled in JSON. A choice element has one of these for each of its types. */
export interface ElementInfo {
  /** The JSON property, such as `valueQuantity`. */
  name: string;
  /** The name without a choice's type, such as `value`. */
  baseName: string;
  /** A type's name such as `dateTime`, `Quantity` or `Resource`, or a backbone's path such as `Patient.contact`. */
  type: string;
  min: number;
  isArray: boolean;
  isSummary: boolean;
  isModifier: boolean;
  /** The system of a `code` whose required value set has only one. */
  implicitSystem?: string;
  /** The URL of the value set of a required binding. */
  valueSet?: string;
  /** The resource types that a Reference may point at. Undefined allows any type. */
  targets?: string[];
  /** The invariants that the element adds to those of its type. */
  constraints?: Constraint[];
}

/** An error-level invariant. */
export interface Constraint {
  key: string;
  human: string;
  expression: string;
}

/** Codes by code system. */
export type Expansion = ReadonlyMap<string, ReadonlySet<string>>;

export interface TypeInfo {
  name: string;
  /** The elements by JSON property, including inherited ones. */
  elements: ReadonlyMap<string, ElementInfo>;
  constraints: readonly Constraint[];
}

export interface SearchParameterDefinition {
  url: string;
  code: string;
  type: string;
  /** The whole FHIRPath expression, which may have branches for other resource types. */
  expression?: string;
  target?: string[];
}
