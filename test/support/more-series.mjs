import { DECLARED } from '../../dist/src/core/series/declarations.js';

// For node --import: declares a flow and a stock that the product does not have.
Object.assign(DECLARED, {
  visits: { kind: 'flow', words: 'visits', feed: 'data', hubName: 'visit' },
  ventilated: { kind: 'stock', words: 'ventilated', feed: 'data' },
});
