"""One reader for each workbook format.

calamine reads the values, ten times as fast as any alternative. It does not tell percent formats, error
cells or formulas without a value, and it allocates a sheet's whole rectangle. So each format's module first
streams through the sheet for its `Layout`.
"""
