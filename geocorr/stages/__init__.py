"""The steps of an assessment. Each joins the packages below it, and holds no formula."""
