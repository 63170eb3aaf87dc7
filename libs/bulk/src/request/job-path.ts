export const jobPath = (id: string): `/${string}` => `/fhir/_jobs/${id}`;
