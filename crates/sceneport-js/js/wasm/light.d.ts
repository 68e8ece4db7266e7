// scripts/build.js writes the module itself.
export declare const createGlue: import('../runner.js').CreateGlue;
