-- The id of the pretrained member's weights. It is null for a run that had none, or that failed before it was opened.
alter table refit.runs add column weights text;
