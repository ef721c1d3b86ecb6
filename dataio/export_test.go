package dataio

// For the tests that go through package tune, and so lie outside this one.
var SheetXML, ZipParts = sheetXML, zipParts
