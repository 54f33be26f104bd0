// tap puts its loaders into every process that a test starts. A user's shell does not, and they cost seconds each.
import processOnSpawn from 'process-on-spawn';

processOnSpawn.removeAllListeners();
delete process.env.NODE_OPTIONS;
