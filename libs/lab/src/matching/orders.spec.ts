import { fulfilledOrders } from './orders.js';

const order = (id, code) => ({ id, code: { coding: [{ system: 'http://loinc.org', code }] } });
const reportOf = (...codes) => ({
  report_id: 'A1',
  collection_date: '2026-03-16',
  results: codes.map((code) => ({ loinc: { code } })),
});

describe('the orders that a report answers', () => {
  it('has a basic metabolic panel only with both its sodium and its creatinine', () => {
    const open = [order('panel', '24321-2')];
    expect(fulfilledOrders(reportOf('2951-2'), open)()).toEqual([]);
    expect(fulfilledOrders(reportOf('2951-2', '2160-0'), open)()).toEqual(['ServiceRequest/panel']);
  });

  it('passes over an order whose code is any other text', () => {
    const open = [order('odd', 'constructor'), order('sodium', '2951-2')];
    expect(fulfilledOrders(reportOf('2951-2'), open)()).toEqual(['ServiceRequest/sodium']);
  });
});
