// Loaded with --require, to start the service without the workaround whose worth is being measured.
require('../bin/next-tick.cjs').keepNextTickFast = () => {};
