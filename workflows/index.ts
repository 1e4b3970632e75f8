export { applyRetention } from './apply-retention.js';
export { backfillRegion } from './backfill-region.js';
export { deliverAlert } from './deliver-alert.js';
export { refitRegion } from './refit-region.js';
export { refitRegions } from './refit-regions.js';
export { refitSeveral } from './refit-several.js';
export { feedAnnounced, scheduledRefit } from './triggers.js';
export { watchFeeds } from './watch-feeds.js';
