module github.com/ogstune/ogstune

go 1.26.0
