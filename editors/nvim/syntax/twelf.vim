" Twelf. lfml.vim includes this file for the LF text in a module.
syntax match twelfWord /[^[:space:]:.,()[\]{}%"]\+/
syntax match twelfVariable /[A-Z_][^[:space:]:.,()[\]{}%"]*/
syntax match twelfKeyword /\%(type\|->\|<-\|=\)[^[:space:]:.()[\]{}%"]\@!/
syntax match twelfDirective /%\a\+/
syntax match twelfComment /%\%([%[:space:]].*\)\=$/
syntax region twelfBlockComment start=/%{/ end=/}%/ contains=twelfBlockComment
syntax sync fromstart

highlight default link twelfVariable Identifier
highlight default link twelfKeyword Keyword
highlight default link twelfDirective PreProc
highlight default link twelfComment Comment
highlight default link twelfBlockComment Comment
