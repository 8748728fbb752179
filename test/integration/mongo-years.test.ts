import { describeYears } from '../years/all.ts';
import { bothStores } from './stores.ts';

describeYears(bothStores().MongoDB);
