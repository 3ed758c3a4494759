within FluxSync.Examples;
package Parts "What the examples need besides the library's plant"
end Parts;
