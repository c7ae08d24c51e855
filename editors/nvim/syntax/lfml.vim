" LF/ML
syntax include @lfmlLf syntax/twelf.vim
syntax cluster lfmlLf add=lfmlLfString,lfmlComment,lfmlHole,lfmlIndex,lfmlLfBraces

syntax keyword lfmlKeyword and as case datatype else end exception fn forall fun handle if import in let of
syntax keyword lfmlKeyword opaque private raise record then try type val andalso orelse div mod
" `lemma` is a keyword only before a signature or a type.
syntax match lfmlKeyword /\<lemma\ze\%(\s\+\%(\k\+\s*:\|\u\|[[{(]\|forall\s\)\|\s*$\)/
syntax keyword lfmlBoolean true false
syntax match lfmlType /\<\u\k*/
syntax match lfmlTypeVariable /\<'\k\+/
syntax match lfmlNumber /\<\d\w*/
syntax match lfmlHole /?\w\+/
syntax match lfmlListStart /#\[/
syntax region lfmlString start=/#\="/ skip=/\\\_s\+\\\|\\./ end=/"/ end=/$/
syntax match lfmlLfString /#\="\%([^"\\]\|\\.\)*"/ contained
syntax region lfmlComment start=/(\*/ end=/\*)/ contains=lfmlComment

syntax region lfmlIndex matchgroup=Delimiter start=/\[/ end=/\]/ contains=@lfmlLf
syntax region lfmlBinder matchgroup=Delimiter start=/{\ze\s*!\=\s*\%(\u\k*\|_\)\s*[:=}]/ end=/}/ contains=@lfmlLf
syntax region lfmlBlock matchgroup=lfmlKeyword start=/\<lf\_s*{/ end=/}/ contains=@lfmlLf
syntax region lfmlLfBraces matchgroup=Delimiter start=/{/ end=/}/ contained contains=@lfmlLf
syntax sync fromstart

highlight default link lfmlKeyword Keyword
highlight default link lfmlBoolean Boolean
highlight default link lfmlType Type
highlight default link lfmlTypeVariable Identifier
highlight default link lfmlNumber Number
highlight default link lfmlHole Todo
highlight default link lfmlString String
highlight default link lfmlLfString String
highlight default link lfmlComment Comment
